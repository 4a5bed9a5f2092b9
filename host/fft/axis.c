#include "fft/axis.h"

#include <string.h>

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

tw_span tw_padded_chirp(tw_schedule *schedule, size_t n, size_t padded, bool inverse) {
  const size_t bytes = 2 * schedule->real_bytes;
  tw_table table = tw_schedule_reals(schedule);
  tw_table_reserve(&table, 2 * padded);
  tw_axis_add_weights(&table, &(tw_axis){.n = n, .inverse = !inverse}, false, n, 1.0L / padded, n);
  if (!tw_plan_ok(schedule->plan)) return (tw_span){0};
  for (size_t k = 1; k < n; k++)
    memcpy(table.content + (padded - k) * bytes, table.content + k * bytes, bytes);
  table.count = 2 * padded;
  return tw_table_upload(&table);
}
