/* Deblurring by ADMM on a grid larger than the image, whose margin is unknown and so cannot ring.
 * The penalty is reweighted total variation of first and second order or, for Wiener's filter, the
 * gradient's square. */
#include "restore/deblur/deblur.h"

#include <math.h>

#include "fft/tile.h"
#include "filter/convolution.h"
#include "filter/gains.h"
#include "reference/images.h"

enum { WIDEST_VECTOR = 16, NOISE_SAMPLES = 1 << 18 };

/* The standard deviation of a photograph's gradient, for Wiener's prior. */
static const double typical_gradient = 0.07;

typedef struct {
  tw_frame frame;
  tw_deblur_options options;
  deblur_grid grid;
  tw_window hann;
  tw_plan *forward, *inverse;
  tw_span gains, across, down; /* the transfer function, and the Laplacian's along each axis */
  tw_span seen, data, pull, slack, pair, spectra;
  size_t *quiet_bins, quiet_count;
} deblur_state;

static picture plane_of(deblur_grid grid) { return tw_plane_of(grid.width, grid.height); }

/* The tenth of the spectrum that the blur weakens most; a sample of it, if large. */
static void choose_quiet_bins(tw_plan *plan, deblur_state *s) {
  const picture bins = tw_bins_of(plane_of(s->grid));
  const size_t stride = tw_divide_up(tw_area(bins), NOISE_SAMPLES) | 1,
               count = tw_divide_up(tw_area(bins), stride);
  s->quiet_bins = tw_plan_host(plan, count, sizeof *s->quiet_bins);
  const tw_resource *mark = tw_plan_mark(plan);
  TW_STEP(plan, planes, power, s->gains, tw_area(bins), s->data);
  const float *powers = tw_fetch_floats(plan, s->data, tw_area(bins));
  float *signal = tw_plan_host(plan, 2 * count, sizeof *signal);
  for (size_t i = 0; i < count && signal; i++) {
    const size_t x = i * stride % bins.width, y = i * stride / bins.width;
    const double squared = pow((double)x / s->grid.width, 2) +
                           pow((double)tw_min(y, bins.height - y) / bins.height, 2);
    /* Below a float's rounding, the order of the bins would be an accident. */
    signal[i] = signal[count + i] = (float)((powers[i * stride] + 1e-10) / (squared + 1e-12));
  }
  const float limit = signal ? tw_select(signal + count, count, count / 10) : 0;
  for (size_t i = 0; i < count && signal; i++)
    if (signal[i] <= limit) s->quiet_bins[s->quiet_count++] = i * stride;
  tw_plan_rewind(plan, mark);
}

static double estimate_noise(tw_plan *plan, const deblur_state *s) {
  const picture size = plane_of(s->grid);
  const size_t bins = tw_area(tw_bins_of(size));
  const double rounding_to_8_bits = 1 / 255.0 / sqrt(12);
  tw_apply_window(plan, &s->hann, s->seen, s->grid.seen_width,
                  tw_window_mean(plan, &s->hann, s->seen), s->pair, size);
  tw_plan_run_child(plan, s->forward, (tw_job){.first = s->pair, .output = s->spectra, .count = 1});
  TW_STEP(plan, planes, power, s->spectra, bins, s->pair);
  float *powers = tw_fetch_floats(plan, s->pair, bins);
  if (!powers || !s->quiet_count) return 0;
  for (size_t i = 0; i < s->quiet_count; i++) powers[i] = powers[s->quiet_bins[i]];
  const double variance = tw_median(powers, s->quiet_count) / s->hann.squares / log(2);
  tw_plan_release(plan, powers);
  return fmax(sqrt(variance), rounding_to_8_bits);
}

static void iterate_on_device(tw_plan *plan, const deblur_state *s, size_t iteration, double rho) {
  const bool total_variation = s->options.method == TW_DEBLUR_TV;
  const size_t groups = tw_row_groups(s->grid.width, s->grid.height);
  const tw_argument has_slack = TW_UINT(total_variation && iteration);
  if (!iteration) {
    TW_LAUNCH(plan, tw_image_kernel(plan, "surround"), groups, TW_MEMORY(s->seen),
              TW_MEMORY(s->data), TW_VALUE(s->grid));
    tw_plan_copy(plan, s->data, s->pull, tw_area(plane_of(s->grid)) * sizeof(float));
  } else {
    TW_LAUNCH(plan, tw_image_kernel(plan, "update_pull"), groups, TW_MEMORY(s->data),
              TW_MEMORY(s->pull), TW_MEMORY(s->pair), TW_VALUE(s->grid));
    if (total_variation)
      TW_LAUNCH(plan, tw_image_kernel(plan, "update_slack"), groups, TW_MEMORY(s->slack),
                TW_MEMORY(s->pair), TW_VALUE(s->grid), TW_UINT(iteration > 1));
  }
  TW_LAUNCH(plan, tw_image_kernel(plan, "right_sides"), groups, TW_MEMORY(s->data),
            TW_MEMORY(s->pull), TW_MEMORY(s->slack), TW_MEMORY(s->pair), TW_VALUE(s->grid),
            has_slack);
  tw_apply(plan, s->forward, s->pair, s->spectra);
  TW_LAUNCH(plan, tw_image_kernel(plan, "solve"),
            tw_row_groups(s->grid.width / 2 + 1, s->grid.height), TW_MEMORY(s->spectra),
            TW_MEMORY(s->gains), TW_MEMORY(s->across), TW_MEMORY(s->down), TW_VALUE(s->grid),
            TW_SINGLE(rho), TW_SINGLE(total_variation ? 0.25 : 0));
  tw_apply(plan, s->inverse, s->spectra, s->pair);
}

static void run(tw_plan *plan, const tw_job *job) {
  const deblur_state *s = plan->state;
  const picture from = s->frame.from;
  const size_t iterations = tw_or(s->options.iterations, 20);
  const bool total_variation = s->options.method == TW_DEBLUR_TV;
  const tw_span estimate = tw_span_at(s->pair, tw_area(plane_of(s->grid)) * sizeof(float));
  for (size_t c = 0; c < from.channels; c++) {
    TW_STEP(plan, planes, extract, job->first, from, (int)c, 1, s->seen, s->hann.size);
    const double noise = s->options.noise > 0 ? s->options.noise : estimate_noise(plan, s);
    const double rho = total_variation ? 0.75 * pow(noise, 1.5) / DEBLUR_THRESHOLD
                                       : pow(noise / typical_gradient, 2);
    if (tw_on_host(plan))
      tw_plan_note(plan,
                   tw_reference_deblur(tw_span_host(s->seen), s->grid, tw_span_host(s->gains),
                                       total_variation, rho, iterations, tw_span_host(estimate)));
    else
      for (size_t i = 0;
           i < iterations &&
           tw_plan_report(plan, ((double)c + (double)i / (double)iterations) / from.channels);
           i++)
        iterate_on_device(plan, s, i, rho);
    TW_STEP(plan, planes, insert, estimate, s->grid.width, 1, 0, job->output,
            tw_output_of(&s->frame), c);
  }
}

/* A blur as taps of sum 1; for turbulence, only the room that it needs. */
typedef struct {
  picture size;
  float *taps;
} blur;

static tw_status read_psf(tw_plan *plan, const tw_deblur_options *options, blur *result) {
  const size_t count = tw_product(options->psf_width, tw_or(options->psf_height, 1));
  TW_REQUIRE(count && count <= 1 << 26, "the blur's kernel must have from 1 to 2^26 elements");
  double sum = 0, magnitudes = 0;
  for (size_t i = 0; i < count; i++) sum += options->psf[i], magnitudes += fabsf(options->psf[i]);
  TW_REQUIRE(isfinite(magnitudes), "the blur's kernel holds a NaN or an infinity");
  TW_REQUIRE(fabs(sum) > 1e-5 * magnitudes,
             "the blur's kernel sums to zero, so the image's brightness is lost");
  *result = (blur){tw_plane_of(options->psf_width, count / options->psf_width),
                   tw_plan_host(plan, count, sizeof(float))};
  for (size_t i = 0; i < count && result->taps; i++)
    result->taps[i] = (float)(options->psf[i] / sum);
  return plan->status;
}

static tw_status read_blur(tw_plan *plan, picture image, const tw_deblur_options *options,
                           blur *result) {
  TW_REQUIRE(options->sigma >= 0 && options->turbulence >= 0 && options->cutoff >= 0 &&
                 options->noise >= 0,
             "sigma, turbulence, cutoff and noise cannot be negative");
  TW_REQUIRE((options->psf != NULL) + (options->sigma > 0) + (options->turbulence > 0) == 1,
             "give exactly one blur: a kernel, a Gaussian or turbulence");
  if (options->psf) return read_psf(plan, options, result);
  if (options->turbulence > 0) {
    /* H falls to 1/e at K^(-3/5) bins, which spreads a point over about n K^(3/5) / 4 pixels. */
    const double share = fmin(2 * pow(options->turbulence, 0.6), 1);
    *result = (blur){
        tw_plane_of((size_t)(share * image.width) + 1, (size_t)(share * image.height) + 1), NULL};
    return TW_OK;
  }
  TW_REQUIRE(options->sigma <= 500, "sigma must be at most 500");
  const tw_reach line = tw_gaussian_reach(plan, options->sigma, 5, SIZE_MAX, TW_BORDER_ZERO);
  *result = (blur){tw_plane_of(line.taps, line.taps),
                   tw_plan_host(plan, line.taps * line.taps, sizeof(float))};
  for (size_t i = 0; i < line.taps * line.taps && result->taps; i++)
    result->taps[i] = line.factors[i / line.taps] * line.factors[i % line.taps];
  return plan->status;
}

static tw_span blur_gains(tw_plan *plan, picture grid, picture image,
                          const tw_deblur_options *options, blur b) {
  return b.taps ? tw_kernel_gains(plan, grid, b.taps, b.size, b.size.width / 2, b.size.height / 2)
                : tw_turbulence_gains(plan, grid, image, options->turbulence);
}

static tw_span laplacian_gains(tw_plan *plan, size_t n) {
  float *gains = tw_plan_host(plan, n, sizeof *gains);
  for (size_t k = 0; k < n && gains; k++)
    gains[k] = (float)pow(2 * sin(M_PI * (double)k / (double)n), 2);
  return tw_plan_table(plan, gains, n * sizeof *gains);
}

static void plan_iterations(tw_plan *plan, deblur_state *s, blur b) {
  const picture seen = tw_plane_of(s->frame.from.width, s->frame.from.height);
  const picture size =
      tw_plane_of(tw_padded_length(seen.width + 2 * (size_t)b.size.width + 2, WIDEST_VECTOR),
                  tw_padded_length(seen.height + 2 * (size_t)b.size.height + 2, 1));
  const size_t bytes = tw_area(size) * sizeof(float);
  s->grid = (deblur_grid){size.width, size.height, seen.width, seen.height};
  s->gains = blur_gains(plan, size, seen, &s->options, b);
  s->hann = tw_make_window(plan, seen, 0.5);
  s->forward = tw_real_fft_child(plan, size, 2, TW_FORWARD);
  s->inverse = tw_real_fft_child(plan, size, 2, TW_INVERSE);
  s->across = laplacian_gains(plan, size.width);
  s->down = laplacian_gains(plan, size.height);
  s->seen = tw_new_plane(plan, seen);
  s->data = tw_plan_scratch(plan, bytes);
  s->pull = tw_plan_scratch(plan, bytes);
  s->slack =
      tw_plan_scratch(plan, s->options.method == TW_DEBLUR_TV ? (DERIVATIVES + 1) * bytes : 0);
  s->pair = tw_plan_scratch(plan, 2 * bytes);
  s->spectra = tw_plan_scratch(plan, 4 * tw_area(tw_bins_of(size)) * sizeof(float));
  if (s->options.noise == 0) choose_quiet_bins(plan, s);
  tw_plan_describe(plan, "ADMM on %u x %u", size.width, size.height);
  tw_plan_keep(plan, run, s, sizeof *s);
}

static tw_status plan_deblur(tw_plan *plan, const tw_frame *frame, const void *given) {
  deblur_state s = {.frame = *frame};
  blur b = {.taps = NULL};
  TW_TRY(tw_read_options(given, &s.options, sizeof s.options));
  TW_REQUIRE_AT_MOST(s.options.method, TW_DEBLUR_INVERSE);
  TW_REQUIRE(s.options.cutoff == 0 || s.options.method == TW_DEBLUR_INVERSE,
             "only the inverse method has a cutoff");
  if (tw_needs_care(frame)) return tw_take_care(plan, frame, plan_deblur, given);
  TW_TRY(read_blur(plan, frame->from, &s.options, &b));
  if (s.options.method == TW_DEBLUR_INVERSE) {
    const tw_span gains = blur_gains(plan, frame->from, frame->from, &s.options, b);
    tw_invert_gains(plan, frame->from, gains, s.options.cutoff);
    tw_plan_on_own_grid(plan, frame, gains, 0);
  } else {
    plan_iterations(plan, &s, b);
  }
  return TW_OK;
}

tw_status tw_plan_deblur(tw_context *context, const tw_image *image,
                         const tw_deblur_options *options, tw_plan **plan) {
  return tw_plan_image(context, image, plan_deblur, options, plan);
}
