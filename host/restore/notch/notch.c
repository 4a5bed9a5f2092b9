#include "restore/notch/notch.h"

#include <math.h>

#include "filter/convolution.h"
#include "filter/gains.h"

/* A smaller image has too few bins to tell a peak from its surroundings. */
enum { SMALLEST_SIDE = 16, LEADING_WAVES = 4 };

/* A pattern that is absent from more of the image than this is its content, such as text. */
static const double most_absent = 0.2;

typedef struct {
  tw_frame frame;
  tw_analysis analysis;
  tw_span plane, cleaned;
} notch_state;

static void remove_waves(notch_state *s, tw_waves *waves) {
  tw_analysis *analysis = &s->analysis;
  const size_t seen = waves->count;
  tw_subtract_waves(analysis, s->plane, waves, s->cleaned);
  tw_analyse(analysis, s->cleaned);
  /* A peak within a few bins of a stronger one shows only now. */
  tw_find_waves(analysis, s->cleaned, waves);
  if (waves->count > seen) {
    tw_subtract_waves(analysis, s->plane, waves, s->cleaned);
    tw_analyse(analysis, s->cleaned);
  }
  double lowest = INFINITY;
  for (size_t i = 0; i < tw_min(waves->count, LEADING_WAVES); i++)
    if (tw_has_skirt(analysis, waves->frequencies[i]))
      lowest = fmin(lowest, hypot(waves->frequencies[i].across, waves->frequencies[i].down));
  if (isinf(lowest)) return;
  tw_clear_peaks(analysis->plan, analysis->size, s->cleaned, lowest);
  tw_analyse(analysis, s->cleaned);
}

/* The channels usually share their peaks; each is listed once. */
static void list_peaks(tw_findings *found, const tw_waves *waves, picture size) {
  for (size_t i = 0; i < waves->count && found->peak_count < TW_MOST_PEAKS; i++) {
    const tw_peak peak = {waves->frequencies[i].across * size.width,
                          waves->frequencies[i].down * size.height};
    bool listed = false;
    for (size_t j = 0; j < found->peak_count; j++)
      listed |= hypot(found->peaks[j].kx - peak.kx, found->peaks[j].ky - peak.ky) < 0.5;
    if (!listed) found->peaks[found->peak_count++] = peak;
  }
}

/* Returns whether there was noise to remove. */
static bool clean_plane(tw_plan *plan, notch_state *s, tw_findings *found) {
  const picture size = s->analysis.size;
  tw_waves waves = {.count = 0};
  tw_analyse(&s->analysis, s->plane);
  tw_find_waves(&s->analysis, s->plane, &waves);
  if (waves.count) remove_waves(s, &waves);
  const tw_span analysed = waves.count ? s->cleaned : s->plane;
  const tw_lines lines[] = {tw_find_scan_lines(&s->analysis, analysed, false),
                            tw_find_scan_lines(&s->analysis, analysed, true)};
  if (!waves.count && !lines[0] && !lines[1]) return false;
  if (!waves.count) tw_plan_copy(plan, s->plane, s->cleaned, tw_area(size) * sizeof(float));
  for (int columns = 0; columns < 2; columns++) {
    if (lines[columns] == TW_EVEN_LINES) tw_clear_even_lines(plan, size, s->cleaned, columns);
    if (lines[columns] == TW_DRIFTING_LINES)
      tw_clear_drifting_lines(plan, size, s->cleaned, columns);
  }
  if (tw_spare_flat_areas(plan, size, s->plane, s->cleaned) < 1 - most_absent) return false;
  list_peaks(found, &waves, size);
  for (int columns = 0; columns < 2; columns++)
    found->lines[columns] |= lines[columns] != TW_NO_LINES;
  return true;
}

static void run(tw_plan *plan, const tw_job *job) {
  notch_state *s = plan->state;
  const picture from = s->frame.from;
  tw_findings *found = tw_job_findings(plan, job);
  for (size_t c = 0; c < from.channels; c++) {
    TW_STEP(plan, planes, extract, job->first, from, (int)c, 1, s->plane, s->analysis.size);
    const bool changed =
        tw_min(from.width, from.height) >= SMALLEST_SIDE && clean_plane(plan, s, found);
    TW_STEP(plan, planes, insert, changed ? s->cleaned : s->plane, from.width, 1, 0, job->output,
            tw_output_of(&s->frame), c);
  }
}

static tw_status plan_notch(tw_plan *plan, const tw_frame *frame, const void *given) {
  tw_notch_options options;
  TW_TRY(tw_read_options(given, &options, sizeof options));
  TW_REQUIRE(options.peaks || !options.peak_count, "the peaks are NULL");
  TW_REQUIRE(options.width >= 0, "a notch's width cannot be negative");
  if (frame->has_alpha) return tw_keep_alpha(plan, frame, plan_notch, given);
  if (options.peak_count) return tw_plan_notch_by_hand(plan, frame, &options);
  const picture size = tw_plane_of(frame->from.width, frame->from.height);
  const notch_state s = {*frame, tw_analysis_make(plan, size), tw_new_plane(plan, size),
                         tw_new_plane(plan, size)};
  tw_plan_findings(plan, true);
  tw_plan_describe(plan, "find and fit");
  tw_plan_keep(plan, run, &s, sizeof s);
  return TW_OK;
}

tw_status tw_plan_notch(tw_context *context, const tw_image *image, const tw_notch_options *options,
                        tw_plan **plan) {
  return tw_plan_image(context, image, plan_notch, options, plan);
}
