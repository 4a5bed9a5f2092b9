#include <string.h>

#include "fft/axis.h"
#include "fft/fft.h"

static long_view view_of(const tw_layout *layout, size_t count, bool reordered) {
  return (long_view){.point = layout->point,
                     .imaginary = !layout->is_real,
                     .other = layout->other,
                     .item = layout->item,
                     .count = (uint32_t)count,
                     .order = reordered ? ORDER_EVENS_THEN_ODDS : ORDER_NATURAL};
}

static tw_step modulation(const tw_axis *axis, const tw_layout *from, size_t inputs,
                          const tw_layout *to, size_t outputs, tw_span factors) {
  return (tw_step){.kind = TW_STEP_MODULATE,
                   .source = from->buffer,
                   .target = to->buffer,
                   .factors = factors,
                   .others = axis->others,
                   .views = {view_of(from, inputs, false), view_of(to, outputs, false)}};
}

static tw_span weights(tw_schedule *schedule, const tw_axis *axis, bool after, size_t count,
                       long double gain, size_t chirp_length) {
  tw_table table = tw_schedule_reals(schedule);
  tw_table_reserve(&table, 2 * count);
  tw_axis_add_weights(&table, axis, after, count, gain, chirp_length);
  return tw_table_upload(&table);
}

static void add_inner(tw_schedule *schedule, const tw_axis *axis, size_t n, bool inverse,
                      long double gain, tw_layout from, tw_layout to) {
  tw_axis_schedule(schedule, &(tw_axis){.n = n,
                                        .others = axis->others,
                                        .inverse = inverse,
                                        .gain = gain,
                                        .from = from,
                                        .to = to});
}

/* Neighbouring reals are read as one complex number, and the spectrum is untangled apart. */
static void schedule_packed(tw_schedule *schedule, const tw_axis *axis) {
  const size_t half = axis->n / 2, bins = half + 1;
  const tw_layout work = tw_axis_scratch(schedule, half, axis->others);
  tw_layout pairs = axis->inverse ? axis->to : axis->from;
  pairs.point = 2;
  pairs.is_real = false;
  tw_table table = tw_schedule_reals(schedule);
  tw_table_reserve(&table, 4 * bins);
  tw_add_untangling_weights(&table, axis->n, axis->inverse, bins, axis->gain, NULL);
  const tw_span factors = tw_table_upload(&table);
  tw_step step = axis->inverse ? modulation(axis, &axis->from, bins, &work, half, factors)
                               : modulation(axis, &work, half, &axis->to, bins, factors);
  step.half_length = half;
  if (!axis->inverse) add_inner(schedule, axis, half, false, 1, pairs, work);
  tw_schedule_add(schedule, &step);
  if (axis->inverse) add_inner(schedule, axis, half, true, 1, work, pairs);
}

void tw_schedule_long_real(tw_schedule *schedule, const tw_axis *axis) {
  if (tw_axis_is_packed(axis) && (axis->inverse ? axis->to : axis->from).point == 1) {
    schedule_packed(schedule, axis);
    return;
  }
  const size_t n = axis->n, inputs = tw_axis_inputs(axis), outputs = tw_axis_outputs(axis);
  const tw_layout work = tw_axis_scratch(schedule, n, axis->others);
  tw_step widen =
      modulation(axis, &axis->from, inputs, &work, n, weights(schedule, axis, false, inputs, 1, 0));
  tw_step narrow = modulation(axis, &work, outputs, &axis->to, outputs,
                              weights(schedule, axis, true, outputs, axis->gain, 0));
  widen.views[0] = view_of(&axis->from, inputs, axis->kind == TW_AXIS_COSINE_II);
  narrow.views[1] = view_of(&axis->to, outputs, axis->kind == TW_AXIS_COSINE_III);
  tw_schedule_add(schedule, &widen);
  add_inner(schedule, axis, n, axis->inverse, 1, work, work);
  tw_schedule_add(schedule, &narrow);
}

static tw_span chirp_spectrum(tw_schedule *schedule, size_t n, size_t padded, bool inverse) {
  tw_plan *plan = schedule->plan;
  const size_t bytes = 2 * schedule->real_bytes;
  tw_table table = tw_schedule_reals(schedule);
  tw_table_reserve(&table, 2 * padded);
  tw_axis_add_weights(&table, &(tw_axis){.n = n, .inverse = !inverse}, false, n, 1.0L / padded, n);
  if (!tw_plan_ok(plan)) return (tw_span){0};
  for (size_t k = 1; k < n; k++)
    memcpy(table.content + (padded - k) * bytes, table.content + k * bytes, bytes);
  table.count = 2 * padded;
  const tw_span chirp = tw_table_upload(&table);
  const tw_resource *mark = tw_plan_mark(plan);
  tw_plan *fft =
      tw_plan_child(plan, tw_fft_planner,
                    &TW_FFT(.shape = {padded}, .precision = tw_precision_of(schedule->real_bytes)));
  tw_plan_run_child(plan, fft, (tw_job){.first = chirp, .output = chirp, .count = 1});
  tw_plan_rewind(plan, mark);
  return chirp;
}

void tw_add_chirp_spectrum(tw_schedule *schedule, size_t n, size_t padded, bool inverse) {
  const tw_span spectrum = chirp_spectrum(schedule, n, padded, inverse);
  tw_table *factors = &schedule->factors;
  tw_table_reserve(factors, factors->count + 2 * padded);
  if (!tw_plan_ok(schedule->plan)) return;
  tw_plan_read(schedule->plan, spectrum, factors->content + factors->count * schedule->real_bytes,
               2 * padded * schedule->real_bytes);
  factors->count += 2 * padded;
  tw_plan_release(schedule->plan, spectrum.memory);
}

/* X[k] = c[k] Σ x[j] c[j] conj(c[k - j]), with c[j] = e^(∓iπ j²/n): a convolution. */
void tw_schedule_long_chirp(tw_schedule *schedule, const tw_axis *axis) {
  const size_t n = axis->n, padded = tw_padded_length(2 * n - 1, n > 2048 ? 256 : 16);
  const tw_span spectrum = chirp_spectrum(schedule, n, padded, axis->inverse);
  const tw_span chirp = weights(schedule, axis, false, n, 1, n);
  const tw_layout work = tw_axis_scratch(schedule, padded, axis->others);
  const tw_step steps[] = {modulation(axis, &axis->from, n, &work, padded, chirp),
                           modulation(axis, &work, padded, &work, padded, spectrum),
                           modulation(axis, &work, n, &axis->to, n, chirp)};
  tw_plan_describe(schedule->plan, "%zu by chirp ", n);
  tw_schedule_add(schedule, &steps[0]);
  const int first_free = schedule->buffer_count;
  add_inner(schedule, axis, padded, false, 1, work, work);
  tw_schedule_add(schedule, &steps[1]);
  schedule->buffer_count = first_free; /* the way back needs the same scratch again */
  add_inner(schedule, axis, padded, true, axis->gain, work, work);
  tw_schedule_add(schedule, &steps[2]);
}
