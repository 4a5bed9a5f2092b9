#include "image/planes.h"
#include "reference/images.h"

typedef struct {
  tw_frame frame;
  picture to;
  tw_plan *inner;
} opacity_state;

static picture as_floats(picture p, uint32_t channels) {
  return (picture){p.width, p.height, channels, SAMPLE_REAL};
}

void tw_find_hidden(tw_plan *plan, const tw_frame *frame, tw_span image, tw_span missing,
                    tw_span hidden) {
  if (tw_on_host(plan))
    tw_reference_find_hidden(tw_span_host(image), frame->from, frame->has_alpha,
                             missing.memory ? tw_span_host(missing) : NULL, tw_span_host(hidden));
  else
    TW_LAUNCH(plan, tw_image_kernel(plan, "find_hidden"), tw_groups(tw_area(frame->from)),
              TW_SPAN(image), TW_SPAN(missing.memory ? missing : image), TW_MEMORY(hidden),
              TW_VALUE(frame->from), TW_UINT(frame->has_alpha), TW_UINT(missing.memory != NULL));
}

/* The colour channels as floats, with transparent pixels filled in. `work` is scratch. */
static tw_span visible_colours(tw_plan *plan, const tw_frame *frame, tw_span image, tw_span *work) {
  const picture p = frame->from, colour = as_floats(p, p.channels - 1);
  const size_t bytes = tw_picture_extent(colour).bytes;
  const tw_span hidden = tw_plan_scratch(plan, tw_area(p)), filled = tw_plan_scratch(plan, bytes);
  *work = tw_plan_scratch(plan, bytes);
  tw_find_hidden(plan, frame, image, (tw_span){0}, hidden);
  tw_smooth_fill(plan, p, colour.channels, image, hidden, *work);
  for (size_t c = 0; c < colour.channels; c++)
    tw_insert(plan, tw_span_at(*work, c * bytes / colour.channels), p.width, 1, 0, filled, colour,
              c);
  return filled;
}

void tw_extract_visible_grey(tw_plan *plan, const tw_frame *frame, tw_span image, size_t shrink,
                             tw_span plane, picture size) {
  const tw_resource *mark = tw_plan_mark(plan);
  tw_span work;
  if (frame->has_alpha) image = visible_colours(plan, frame, image, &work);
  tw_extract(plan, image,
             frame->has_alpha ? as_floats(frame->from, frame->from.channels - 1) : frame->from,
             CHANNEL_GREY, shrink, plane, size);
  tw_plan_rewind(plan, mark);
}

static void run_keeping(tw_plan *plan, const tw_job *job) {
  const opacity_state *state = plan->state;
  const picture p = state->frame.from;
  tw_span work;
  const tw_span filled = visible_colours(plan, &state->frame, job->first, &work);
  tw_plan_run_child(plan, state->inner,
                    (tw_job){.first = filled, .output = work, .start = job->start, .count = 1});
  if (tw_on_host(plan))
    tw_reference_restore_alpha(tw_span_host(job->first), p, tw_span_host(work),
                               tw_span_host(job->output), state->to.type);
  else
    TW_LAUNCH(plan, tw_image_kernel(plan, "restore_alpha"), tw_groups(tw_area(p)),
              TW_SPAN(job->first), TW_MEMORY(work), TW_SPAN(job->output), TW_VALUE(p),
              TW_UINT(state->to.type));
}

tw_status tw_keep_alpha(tw_plan *plan, const tw_frame *frame, tw_frame_planner planner,
                        const void *options) {
  const tw_frame inner = {.from = as_floats(frame->from, frame->from.channels - 1),
                          .batch = frame->batch,
                          .rounds_to = frame->output_type};
  const opacity_state state = {*frame, tw_output_of(frame),
                               tw_frame_child(plan, &inner, planner, options)};
  if (!state.inner) return TW_OK;
  state.inner->reports_for_parent = true;
  plan->findings = state.inner->findings;
  tw_plan_describe(plan, "%s", state.inner->method);
  tw_plan_keep(plan, run_keeping, &state, sizeof state);
  return TW_OK;
}

static void run_blurring(tw_plan *plan, const tw_job *job) {
  const opacity_state *state = plan->state;
  const picture from = state->frame.from, to = state->to;
  const float faintest = 1e-5F;
  const tw_span weighted = tw_plan_scratch(plan, tw_plan_bytes(state->inner, TW_FIRST));
  const tw_span blurred = tw_plan_scratch(plan, tw_plan_bytes(state->inner, TW_OUTPUT));
  if (tw_on_host(plan))
    tw_reference_premultiply(tw_span_host(job->first), from, tw_span_host(weighted));
  else
    TW_LAUNCH(plan, tw_image_kernel(plan, "premultiply"), tw_groups(tw_area(from)),
              TW_SPAN(job->first), TW_MEMORY(weighted), TW_VALUE(from));
  tw_apply(plan, state->inner, weighted, blurred);
  if (tw_on_host(plan))
    tw_reference_unpremultiply(tw_span_host(blurred), faintest, tw_span_host(job->output), to);
  else
    TW_LAUNCH(plan, tw_image_kernel(plan, "unpremultiply"), tw_groups(tw_area(to)),
              TW_MEMORY(blurred), TW_SPAN(job->output), TW_VALUE(to), TW_SINGLE(faintest));
}

tw_status tw_blur_alpha(tw_plan *plan, const tw_frame *frame, picture to, tw_frame_planner planner,
                        const void *options) {
  const tw_frame inner = {.from = as_floats(frame->from, frame->from.channels), .batch = 1};
  const opacity_state state = {*frame, to, tw_frame_child(plan, &inner, planner, options)};
  if (state.inner) tw_plan_describe(plan, "%s", state.inner->method);
  tw_plan_keep(plan, run_blurring, &state, sizeof state);
  return TW_OK;
}
