#include "restore/inpaint/inpaint.h"

#include <string.h>

#include "reference/images.h"

enum { MOST_CHANNELS = 4, LARGEST_BLOCK = 2048 };

typedef struct {
  tw_frame frame;
  tw_inpaint_options options;
  tw_span planes, unknown;
  uint8_t *host_unknown;
} inpaint_state;

static void run(tw_plan *plan, const tw_job *job) {
  const inpaint_state *s = plan->state;
  const picture p = s->frame.from;
  const tw_canvas canvas = {
      {p.width, p.height, p.channels, SAMPLE_REAL}, s->planes, s->unknown, s->host_unknown};
  /* Transparent pixels are no evidence either, though only the missing ones are replaced. */
  tw_find_hidden(plan, &s->frame, job->first, job->second, s->unknown);
  if (!tw_plan_read(plan, s->unknown, s->host_unknown, tw_area(p))) return;
  if (!memchr(s->host_unknown, 0, tw_area(p))) {
    tw_plan_note(plan,
                 tw_fail(TW_ERROR_ARGUMENT, "the mask of %u x %u covers the whole image of %u x %u",
                         p.width, p.height, p.width, p.height));
    return;
  }
  if (s->options.method == TW_INPAINT_CLASSIC) {
    tw_seed_planes(plan, p, p.channels, job->first, s->unknown, s->planes);
    tw_descend_classic(plan, &canvas, &s->options);
  } else if (memchr(s->host_unknown, 1, tw_area(p))) {
    tw_smooth_fill(plan, p, p.channels, job->first, s->unknown, s->planes);
    tw_descend_overlapping(plan, &canvas, &s->options);
  }
  if (tw_on_host(plan))
    tw_reference_merge(tw_span_host(job->first), p, tw_span_host(job->second),
                       tw_span_host(s->planes), tw_span_host(job->output), s->frame.output_type);
  else
    TW_LAUNCH(plan, tw_image_kernel(plan, "merge"), tw_groups(tw_area(p)), TW_SPAN(job->first),
              TW_SPAN(job->second), TW_MEMORY(s->planes), TW_SPAN(job->output), TW_VALUE(p),
              TW_UINT(s->frame.output_type));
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
