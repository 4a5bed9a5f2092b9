/* Real interference depends on the picture under it: halftone dots grow with the tone, and stripes
 * are clipped in black and in white. So it is estimated apart for each of a few overlapping tones.
 */
#include "fft/tile.h"
#include "reference/images.h"
#include "restore/notch/notch.h"

enum { TONES = 6, MARGIN = 64 };

/* Clipping mixes a lattice's frequencies, and makes new ones down to about this. */
static const double lowest_by_tone = 0.08;

typedef struct {
  tw_plan *plan;
  picture size;
  tw_span guide, detail, tone, work, noise;
} tone_work;

static tone_work begin_tones(tw_plan *plan, picture size) {
  return (tone_work){plan,
                     size,
                     tw_new_plane(plan, size),
                     tw_new_plane(plan, size),
                     tw_new_plane(plan, size),
                     tw_new_plane(plan, size),
                     tw_new_plane(plan, size)};
}

/* The detail is limited so that the picture's own edges count for little. */
static void split_plane(const tone_work *w, tw_span plane, tw_plan *to_guide, tw_plan *to_base,
                        double limit) {
  tw_apply(w->plan, to_guide, plane, w->guide);
  tw_apply(w->plan, to_base, plane, w->detail);
  TW_STEP(w->plan, planes, combine, w->size, PLANE_LIMIT, limit, plane, 0, w->detail, w->detail);
}

static void multiply(const tone_work *w, tw_span a, tw_span b, tw_span result) {
  TW_STEP(w->plan, planes, combine, w->size, PLANE_PRODUCT, 0, a, 0, b, result);
}
static void subtract(const tone_work *w, tw_span plane, tw_span noise) {
  TW_STEP(w->plan, planes, combine, w->size, PLANE_LINEAR, 1, plane, -1, noise, plane);
}

/* The squares of the tones' weights add up to 1. */
static void select_tone(const tone_work *w, int tone) {
  TW_STEP(w->plan, planes, combine, w->size, PLANE_TONE, tone, w->guide, TONES - 1, w->guide,
          w->tone);
}

typedef struct {
  picture grid;
  tw_window flat;
  tw_plan *forward, *smooth, *inverse;
  tw_span padded, bins, powers;
} peak_filter;

static void isolate_peaks(tw_plan *plan, const peak_filter *f, tw_span plane, double lowest,
                          bool spare_ridges, tw_span peaks) {
  const picture grid = f->grid;
  tw_apply_window(plan, &f->flat, plane, f->flat.size.width, 0, f->padded, grid);
  tw_apply(plan, f->forward, f->padded, f->bins);
  TW_STEP(plan, planes, power, f->bins, tw_area(tw_bins_of(grid)), f->powers);
  TW_STEP(plan, planes, unfold, f->powers, grid, false, f->padded);
  tw_apply(plan, f->smooth, f->padded, f->powers);
  if (tw_on_host(plan))
    tw_reference_keep_peaks(tw_span_host(f->bins), tw_span_host(f->powers), grid, lowest,
                            spare_ridges);
  else
    TW_LAUNCH(plan, tw_image_kernel(plan, "keep_peaks"),
              tw_row_groups(grid.width / 2 + 1, grid.height), TW_MEMORY(f->bins),
              TW_MEMORY(f->powers), TW_UINT(grid.width), TW_UINT(grid.height), TW_SINGLE(lowest),
              TW_UINT(spare_ridges));
  tw_apply(plan, f->inverse, f->bins, f->padded);
  tw_apply_window(plan, &f->flat, f->padded, grid.width, 0, peaks, f->flat.size);
}

static tw_plan *round_blur(tw_plan *plan, picture size, double sigma) {
  return tw_blur_child(plan, size, sigma, sigma, TW_BORDER_MIRROR);
}

void tw_clear_peaks(tw_plan *plan, picture size, tw_span plane, double lowest) {
  const tw_resource *mark = tw_plan_mark(plan);
  const picture grid = tw_plane_of(tw_padded_length(size.width + MARGIN, 2),
                                   tw_padded_length(size.height + MARGIN, 1));
  const peak_filter filter = {grid,
                              tw_make_window(plan, size, 0),
                              tw_real_fft_child(plan, grid, 1, TW_FORWARD),
                              tw_blur_child(plan, grid, 1.7, 1.7, TW_BORDER_WRAP),
                              tw_real_fft_child(plan, grid, 1, TW_INVERSE),
                              tw_new_plane(plan, grid),
                              tw_new_spectrum(plan, grid),
                              tw_new_plane(plan, grid)};
  const tone_work w = begin_tones(plan, size);
  tw_plan *to_guide = round_blur(plan, size, 3),
          *to_base = round_blur(plan, size, 0.5 / lowest_by_tone);
  split_plane(&w, plane, to_guide, round_blur(plan, size, 0.5 / lowest), 1);
  isolate_peaks(plan, &filter, w.detail, lowest, false, w.noise);
  subtract(&w, plane, w.noise);
  for (int round = 0; round < 2 && tw_plan_report(plan, 0); round++) {
    split_plane(&w, plane, to_guide, to_base, 0.1);
    for (int tone = 0; tone < TONES; tone++) {
      select_tone(&w, tone);
      multiply(&w, w.tone, w.detail, w.work);
      isolate_peaks(plan, &filter, w.work, lowest_by_tone, true, w.noise);
      multiply(&w, w.tone, w.noise, w.noise);
      subtract(&w, plane, w.noise);
    }
  }
  tw_plan_rewind(plan, mark);
}

static const double no_blur = 0.01;

static tw_plan *line_blur(tw_plan *plan, picture size, bool columns, double along, double between) {
  return tw_blur_child(plan, size, columns ? between : along, columns ? along : between,
                       TW_BORDER_MIRROR);
}

/* A line's offset is its mean difference from its neighbours, nearby and within a tone. */
void tw_clear_drifting_lines(tw_plan *plan, picture size, tw_span plane, bool columns) {
  const tw_resource *mark = tw_plan_mark(plan);
  const tone_work w = begin_tones(plan, size);
  tw_plan *to_guide = round_blur(plan, size, 3),
          *to_base = line_blur(plan, size, columns, no_blur, 4),
          *along = line_blur(plan, size, columns, 40, no_blur);
  for (int round = 0; round < 3 && tw_plan_report(plan, 0); round++) {
    split_plane(&w, plane, to_guide, to_base, 0.2);
    for (int tone = 0; tone < TONES; tone++) {
      select_tone(&w, tone);
      multiply(&w, w.tone, w.tone, w.tone);
      multiply(&w, w.tone, w.detail, w.work);
      tw_apply(plan, along, w.work, w.noise);
      tw_apply(plan, along, w.tone, w.work);
      TW_STEP(plan, planes, combine, size, PLANE_RECIPROCAL, 0.1, w.work, 0, w.work, w.work);
      multiply(&w, w.noise, w.work, w.noise);
      multiply(&w, w.noise, w.tone, w.noise);
      subtract(&w, plane, w.noise);
    }
  }
  tw_plan_rewind(plan, mark);
}

/* The same with one offset for a whole line, in which the flat parts of the picture count most. */
void tw_clear_even_lines(tw_plan *plan, picture size, tw_span plane, bool columns) {
  const size_t n = columns ? size.width : size.height;
  const tw_resource *mark = tw_plan_mark(plan);
  const tone_work w = begin_tones(plan, size);
  tw_plan *to_base = line_blur(plan, size, columns, no_blur, 3),
          *nearby = round_blur(plan, size, 3);
  float *factors = tw_plan_host(plan, (size_t)size.width + size.height, sizeof *factors);
  for (int round = 0; round < 4 && tw_plan_report(plan, 0); round++) {
    tw_apply(plan, to_base, plane, w.detail);
    TW_STEP(plan, planes, combine, size, PLANE_LINEAR, 1, plane, -1, w.detail, w.detail);
    multiply(&w, w.detail, w.detail, w.work);
    tw_apply(plan, nearby, w.work, w.tone);
    /* At first the lines themselves make everything look rough, so all pixels count alike. */
    TW_STEP(plan, planes, combine, size, PLANE_RECIPROCAL, round ? 1e-5 : 1, w.tone, 0, w.tone,
            w.tone);
    multiply(&w, w.tone, w.detail, w.work);
    const float *sums = tw_line_sums(plan, w.work, size, columns, 1),
                *weights = tw_line_sums(plan, w.tone, size, columns, 1);
    if (!sums || !weights) break;
    for (size_t i = 0; i < (size_t)size.width + size.height; i++) factors[i] = 1;
    for (size_t i = 0; i < n; i++) factors[(columns ? 0 : size.width) + i] = -sums[i] / weights[i];
    tw_add_outer_products(plan, plane, size, factors, 1);
  }
  tw_plan_rewind(plan, mark);
}

double tw_spare_flat_areas(tw_plan *plan, picture size, tw_span original, tw_span cleaned) {
  const tw_resource *mark = tw_plan_mark(plan);
  const tw_span presence = tw_new_plane(plan, size);
  const tw_window flat = tw_make_window(plan, size, 0);
  TW_STEP(plan, planes, combine, size, PLANE_LINEAR, 1, original, -1, cleaned, cleaned);
  if (tw_on_host(plan))
    tw_reference_presence(tw_span_host(original), tw_span_host(cleaned), size,
                          tw_span_host(presence));
  else
    TW_LAUNCH(plan, tw_image_kernel(plan, "presence"),
              tw_vector_groups(plan, size.width, size.height), TW_MEMORY(original),
              TW_MEMORY(cleaned), TW_MEMORY(presence), TW_UINT(size.width), TW_UINT(size.height));
  TW_STEP(plan, planes, combine, size, PLANE_PRODUCT, 0, cleaned, 0, presence, cleaned);
  TW_STEP(plan, planes, combine, size, PLANE_LINEAR, 1, original, -1, cleaned, cleaned);
  const double share = tw_window_mean(plan, &flat, presence);
  tw_plan_rewind(plan, mark);
  return share;
}
