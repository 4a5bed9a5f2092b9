#include "fft/axis.h"

void tw_axis_schedule(tw_schedule *schedule, const tw_axis *axis) {
  if (!tw_plan_ok(schedule->plan)) return;
  const bool is_complex = axis->kind == TW_AXIS_COMPLEX, smooth = tw_is_smooth(schedule, axis->n);
  const bool blocked = axis->from.arrangement != TW_STRIDED || axis->to.arrangement != TW_STRIDED;
  if (!blocked && tw_folded_length(schedule, axis))
    tw_schedule_folded(schedule, axis);
  else if (blocked || (tw_one_pass_points(schedule, axis) &&
                       !(is_complex && smooth && tw_split_is_faster(schedule, axis))))
    tw_schedule_one_pass(schedule, axis);
  else if (!is_complex)
    tw_schedule_long_real(schedule, axis);
  else if (smooth)
    tw_schedule_split(schedule, axis);
  else
    tw_schedule_long_chirp(schedule, axis);
}

tw_layout tw_axis_scratch(tw_schedule *schedule, size_t n, size_t others) {
  const size_t row = tw_round_up(2 * n, schedule->lanes), item = tw_product(row, others);
  return (tw_layout){
      .buffer = tw_schedule_scratch(schedule, item), .point = 2, .other = row, .item = item};
}

bool tw_axis_has_weights(const tw_axis *axis, bool after) {
  if (after) return axis->kind == TW_AXIS_COSINE_II;
  return axis->kind == TW_AXIS_COSINE_III || axis->kind == TW_AXIS_TO_REAL;
}

/* The cosine transforms follow Makhoul: evens, then odds backwards, and a quarter-sample turn. A
 * real signal is the real part of the transform of its half spectrum, doubled between its ends. */
void tw_axis_add_weights(tw_table *table, const tw_axis *axis, bool after, size_t count,
                         long double gain, size_t chirp_length) {
  const bool weighted = tw_axis_has_weights(axis, after), cosine = axis->kind >= TW_AXIS_COSINE_II;
  const tw_roots turns = tw_roots_make(table->plan, weighted && cosine ? 4 * axis->n : 1, false);
  const tw_roots chirp = tw_roots_make(table->plan, tw_or(2 * chirp_length, 1), axis->inverse);
  for (uint64_t k = 0; k < count; k++) {
    const bool doubled = after || (k && (cosine || 2 * k < axis->n));
    tw_exact weight = tw_exact_scaled(tw_root(&chirp, k * k), gain);
    if (weighted)
      weight = tw_exact_scaled(tw_exact_product(weight, tw_root(&turns, k)), doubled ? 2 : 1);
    if (weighted && cosine && !k) weight = tw_exact_scaled(weight, axis->first_gain);
    tw_table_add_complex(table, weight);
  }
  tw_roots_release(table->plan, &chirp);
  tw_roots_release(table->plan, &turns);
}
