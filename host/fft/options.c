/* Options that the transforms have in common. */
#include <math.h>

#include "fft/fft.h"

tw_status tw_read_shape(const size_t shape[2], tw_grid *grid) {
  *grid = shape[1] ? (tw_grid){shape[0], shape[1], true} : (tw_grid){1, shape[0], false};
  TW_REQUIRE(shape[0], "a transform's length cannot be 0");
  TW_REQUIRE(tw_max(shape[0], shape[1]) <= TW_LONGEST_AXIS,
             "a length of %zu is past the limit of %zu", tw_max(shape[0], shape[1]),
             TW_LONGEST_AXIS);
  return TW_OK;
}

tw_status tw_check_precision(const tw_plan *plan, tw_precision precision) {
  TW_REQUIRE_AT_MOST(precision, TW_DOUBLE);
  if (precision == TW_DOUBLE && !plan->device->has_double)
    return tw_fail(TW_ERROR_UNSUPPORTED, "%s has no double precision", plan->device->name);
  return TW_OK;
}

long double tw_norm_gain(tw_norm norm, tw_direction direction, long double round_trip) {
  if (norm == TW_NORM_ORTHO) return 1 / sqrtl(round_trip);
  return (norm == TW_NORM_FORWARD) == (direction == TW_FORWARD) ? 1 / round_trip : 1;
}

void tw_shrink_for_trial(size_t shape[2]) {
  while (shape[0] * tw_or(shape[1], 1) > 1 << 17) {
    size_t *n = &shape[shape[1] > shape[0]];
    *n = *n % 3 == 0 ? *n / 3 : *n % 5 == 0 ? *n / 5 : *n % 2 == 0 ? *n / 2 : *n / 4 | 1;
  }
}
