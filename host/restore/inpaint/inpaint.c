#include <math.h>
#include <string.h>

#include "restore/inpaint/steps.h"

enum { MOST_CHANNELS = 4, LARGEST_BLOCK = 2048 };

typedef struct {
  tw_frame frame;
  tw_inpaint_options options;
  tw_span planes, unknown;
  uint8_t *host_unknown;
} inpaint_state;

/* Whether the unknown pixels lie together in a mostly known image, and are not scattered. */
static bool has_holes(const tw_canvas *canvas) {
  const uint8_t *unknown = canvas->host_unknown;
  size_t count = 0, stretches = 0;
  for (size_t i = 1; i < tw_area(canvas->size); i++) {
    count += unknown[i];
    stretches += unknown[i] > unknown[i - 1];
  }
  return 3 * count < tw_area(canvas->size) && count > 4 * stretches;
}

/* Each iteration moves the grid by irrational shares of a half block, so that no seams build up. */
static size_t grid_shift(size_t iteration, double rate, size_t side) {
  const size_t half = side / 2;
  return (half - (size_t)(fmod((double)iteration * rate, 1) * (double)half)) % half;
}

/* Momentum descent on a log penalty of overlapping block spectra, whose threshold falls as it goes.
 */
static void descend_overlapping(tw_plan *plan, const tw_canvas *canvas,
                                const tw_inpaint_options *options) {
  const double step = 2.4, last_threshold = 0.008;
  const bool best = options->method == TW_INPAINT_BEST;
  tw_blocks_of scales[] = {{16, best ? 0.3 : 1}, {32, 0.5}, {8, 0.2}};
  const size_t scale_count = best ? TW_COUNT(scales) : 1, iterations = options->iterations;
  TW_STEP(plan, inpaint, list_work, canvas, scales, scale_count);
  /* What is known has further to travel into a hole, so there the descent is bolder. */
  const bool holes = has_holes(canvas);
  const double momentum = holes ? 0.73 : 0.62, first_threshold = holes ? 0.2 : 0.15;
  const tw_span velocity = tw_plan_scratch(plan, tw_picture_extent(canvas->size).bytes);
  for (size_t i = 0;; i++) {
    TW_STEP(plan, inpaint, advance, canvas, scales, velocity, momentum, i == 0);
    if (i == iterations || !tw_plan_report(plan, (double)i / (double)iterations)) break;
    const double threshold = first_threshold * pow(last_threshold / first_threshold,
                                                   (double)i / (double)tw_max(iterations - 1, 1));
    for (const tw_blocks_of *s = scales; s < scales + scale_count; s++)
      TW_STEP(plan, inpaint, add_gradient, canvas, s, grid_shift(i, 0.5698403, s->side),
              grid_shift(i, 0.7548777, s->side), threshold, -step * s->weight, velocity);
  }
}

static void run(tw_plan *plan, const tw_job *job) {
  const inpaint_state *s = plan->state;
  const picture p = s->frame.from;
  const tw_canvas canvas = {
      {p.width, p.height, p.channels, SAMPLE_REAL}, s->planes, s->unknown, s->host_unknown};
  /* Transparent pixels are no evidence either, though only the missing ones are replaced. */
  TW_STEP(plan, opacity, find_hidden, job->first, p, s->frame.has_alpha, job->second, s->unknown);
  if (!tw_plan_read(plan, s->unknown, s->host_unknown, tw_area(p))) return;
  if (!memchr(s->host_unknown, 0, tw_area(p))) {
    tw_plan_note(plan,
                 tw_fail(TW_ERROR_ARGUMENT, "the mask of %u x %u covers the whole image of %u x %u",
                         p.width, p.height, p.width, p.height));
    return;
  }
  if (s->options.method == TW_INPAINT_CLASSIC) {
    const size_t side = s->options.block;
    TW_STEP(plan, fill, seed, job->first, p, p.channels, s->unknown, s->planes);
    TW_STEP(plan, inpaint, classic, &canvas,
            side == TW_WHOLE_IMAGE ? canvas.size : tw_plane_of(side, side), &s->options);
  } else if (memchr(s->host_unknown, 1, tw_area(p))) {
    tw_smooth_fill(plan, p, p.channels, job->first, s->unknown, s->planes);
    descend_overlapping(plan, &canvas, &s->options);
  }
  TW_STEP(plan, fill, merge, job->first, p, job->second, s->planes, job->output,
          s->frame.output_type);
}

static tw_status read_inpaint(const tw_inpaint_options *given, picture p,
                              tw_inpaint_options *options) {
  static const uint32_t iterations[] = {20, 30, 50};
  TW_TRY(tw_read_options(given, options, sizeof *options));
  TW_REQUIRE_AT_MOST(options->method, TW_INPAINT_CLASSIC);
  TW_REQUIRE_AT_MOST(options->basis, TW_BASIS_DFT);
  TW_REQUIRE_AT_MOST(options->reserved, 0);
  TW_REQUIRE(p.channels <= MOST_CHANNELS, "reconstruction takes up to %d channels, not %u",
             MOST_CHANNELS, p.channels);
  TW_REQUIRE(options->h >= 0 && options->mu >= 0 && options->alpha >= 0 && options->beta >= 0,
             "h, mu, alpha and beta cannot be negative");
  const size_t side = options->block == TW_WHOLE_IMAGE ? tw_max(p.width, p.height) : options->block;
  TW_REQUIRE(side <= LARGEST_BLOCK, "a block of %zu pixels a side is past the limit of %d", side,
             LARGEST_BLOCK);
  if (!options->iterations) options->iterations = iterations[options->method];
  if (!options->block) options->block = 8;
  if (!options->basis) options->basis = TW_BASIS_DFT;
  if (options->h == 0) options->h = 0.5;
  if (options->mu == 0) options->mu = 1.5;
  if (options->alpha == 0) options->alpha = 1.2;
  if (options->beta == 0) options->beta = 1.2;
  return TW_OK;
}

static tw_status plan_inpaint(tw_plan *plan, const tw_frame *frame, const void *given) {
  const size_t area = tw_area(frame->from);
  inpaint_state s = {.frame = *frame};
  TW_TRY(read_inpaint(given, frame->from, &s.options));
  plan->operands[TW_SECOND] = (tw_extent){area, s.options.shared_mask ? 0 : area, 1};
  s.planes = tw_plan_scratch(plan, area * frame->from.channels * sizeof(float));
  s.unknown = tw_plan_scratch(plan, area);
  s.host_unknown = tw_plan_host(plan, area, 1);
  tw_plan_describe(
      plan, s.options.method == TW_INPAINT_CLASSIC ? "finite differences" : "overlapping blocks");
  tw_plan_keep(plan, run, &s, sizeof s);
  return TW_OK;
}

tw_status tw_plan_inpaint(tw_context *context, const tw_image *image,
                          const tw_inpaint_options *options, tw_plan **plan) {
  return tw_plan_image(context, image, plan_inpaint, options, plan);
}
