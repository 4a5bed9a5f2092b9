/* Parts take turns in two sets of buffers. Transfers have a queue of their own, so while one part
 * is computed, the one before comes down and the one after goes up. */
#include "runtime/staging.h"

static const size_t part_bytes = 48 * TW_MIB;

typedef struct {
  tw_span spans[3];
  size_t start, count;
  cl_event computed; /* NULL while the set is free */
} stage;

size_t tw_items_within(const tw_plan *plan, size_t bytes) {
  size_t count = SIZE_MAX;
  for (int i = 0; i < 3; i++) {
    const tw_extent extent = plan->operands[i];
    if (extent.step)
      count = tw_min(count, bytes < extent.bytes ? 1 : (bytes - extent.bytes) / extent.step + 1);
  }
  return count;
}

static void upload(tw_plan *plan, cl_command_queue transfers, char *const arrays[3],
                   const stage *set) {
  for (int i = 0; i < 3 && tw_plan_ok(plan); i++) {
    const tw_extent extent = plan->operands[i];
    if (!arrays[i] || (i == TW_OUTPUT && !plan->keeps_output)) continue;
    const cl_int result = clEnqueueWriteBuffer(transfers, set->spans[i].memory, CL_FALSE, 0,
                                               tw_extent_bytes(extent, set->count),
                                               arrays[i] + set->start * extent.step, 0, NULL, NULL);
    tw_plan_note(plan, tw_opencl_status(result, "writing to the device"));
  }
  if (tw_plan_ok(plan))
    tw_plan_note(plan, tw_wait_status(plan->context, clFinish(transfers), "writing to the device"));
}

static void compute(tw_plan *plan, stage *set, size_t total) {
  cl_command_queue queue = plan->context->queue;
  tw_plan_run_slices(plan,
                     (tw_job){set->spans[0], set->spans[1], set->spans[2], set->start, set->count},
                     set->start, total);
  if (!tw_plan_ok(plan)) return;
  cl_int result = clEnqueueMarkerWithWaitList(queue, 0, NULL, &set->computed);
  if (result == CL_SUCCESS) result = clFlush(queue);
  tw_plan_note(plan, tw_opencl_status(result, "starting the device"));
}

static void download(tw_plan *plan, cl_command_queue transfers, char *output, stage *set,
                     size_t total) {
  if (!set->computed) return;
  const tw_extent extent = plan->operands[TW_OUTPUT];
  if (tw_plan_ok(plan)) {
    const cl_int result = clEnqueueReadBuffer(
        transfers, set->spans[TW_OUTPUT].memory, CL_TRUE, 0, tw_extent_bytes(extent, set->count),
        output + set->start * extent.step, 1, &set->computed, NULL);
    tw_plan_note(plan, tw_wait_status(plan->context, result, "reading from the device"));
  }
  clReleaseEvent(set->computed);
  set->computed = NULL;
  if (tw_plan_ok(plan) && plan->reports_late && plan->progress &&
      plan->progress(plan->progress_user, (double)(set->start + set->count) / (double)total))
    tw_plan_note(plan, tw_fail(TW_ERROR_CANCELLED, "cancelled"));
}

static void make_room(tw_plan *plan, size_t part, size_t set_count) {
  for (size_t i = 0; i < 6; i++) {
    tw_span *span = &plan->stages[i / 3][i % 3];
    const size_t bytes = tw_extent_bytes(plan->operands[i % 3], tw_max(part, plan->staged_items));
    if (part > plan->staged_items) {
      tw_memory_release(plan->context, *span);
      *span = (tw_span){0};
    }
    if (i / 3 < set_count && bytes && !span->memory && tw_plan_ok(plan))
      tw_plan_note(plan, tw_memory_create(plan->context, bytes, span));
  }
  plan->staged_items = tw_max(part, plan->staged_items);
}

void tw_run_staged(tw_plan *plan, char *const arrays[3], size_t count) {
  tw_context *context = plan->context;
  const size_t largest = context->info.largest_buffer_bytes;
  /* Interleaved outputs share their bytes, so those parts go one after the other, and large. */
  const bool interleaved = plan->operands[TW_OUTPUT].step < plan->operands[TW_OUTPUT].bytes;
  const size_t most = tw_items_within(plan, interleaved ? largest : tw_min(part_bytes, largest)),
               part = tw_divide_up(count, tw_divide_up(count, most));
  const size_t set_count = part < count && !interleaved ? 2 : 1;
  stage sets[2] = {0};
  cl_command_queue transfers;
  make_room(plan, part, set_count);
  if (!tw_plan_ok(plan) || !tw_plan_note(plan, tw_context_transfers(context, &transfers))) return;
  for (size_t s = 0; s < set_count; s++)
    memcpy(sets[s].spans, plan->stages[s], sizeof sets[s].spans);
  /* Work on one image reports as it goes, and would be counted twice. */
  plan->reports_late = set_count > 1 && plan->slice > 1;
  for (size_t start = 0; start < count && tw_plan_ok(plan); start += part) {
    stage *set = &sets[start / part % set_count];
    download(plan, transfers, arrays[TW_OUTPUT], set, count);
    set->start = start;
    set->count = tw_min(part, count - start);
    upload(plan, transfers, arrays, set);
    compute(plan, set, count);
  }
  for (size_t s = 0; s < set_count; s++)
    download(plan, transfers, arrays[TW_OUTPUT], &sets[(tw_divide_up(count, part) + s) % set_count],
             count);
  if (!tw_plan_ok(plan)) clFinish(transfers);
  plan->reports_late = false;
}
