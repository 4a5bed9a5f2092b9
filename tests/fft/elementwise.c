/* Pointwise operations and shifts, against their definitions. */
#include <complex.h>

#include "support.h"

static double complex element(const void *values, const tw_pointwise_options *options, size_t i) {
  if (options->kind == TW_REAL) return real_at(values, options->precision, i);
  return real_at(values, options->precision, 2 * i) +
         I * real_at(values, options->precision, 2 * i + 1);
}

static void pointwise_operations(void **state) {
  for (unsigned trial = 0; trial < 64; trial++) {
    const tw_pointwise_options o =
        TW_POINTWISE(.length = 1 + random_below(trial % 5 ? 50 : 9000),
                     .batch = 1 + random_below(4), .operation = trial % 4, .kind = trial / 4 % 2,
                     .shared_second = trial / 8 % 2, .precision = random_precision(),
                     .regularisation = 0.1);
    const size_t count = o.length * o.batch;
    const void *a = random_reals(2 * count, o.precision), *b = random_reals(2 * count, o.precision),
               *before = random_reals(4 * count, o.precision);
    tw_plan *plan;
    OK(tw_plan_pointwise(trial < 48 ? device : reference, &o, &plan));
    void *got = memcpy(array(count, 16), before, tw_plan_bytes(plan, TW_OUTPUT));
    OK(tw_run_pair(plan, a, b, got));
    tw_plan_destroy(plan);
    for (size_t i = 0; i < count; i++) {
      const double complex x = element(a, &o, i),
                           y = element(b, &o, o.shared_second ? i % o.length : i);
      const double complex wanted[] = {x * y, x * conj(y), element(before, &o, i) + x * y,
                                       x * conj(y) / (y * conj(y) + 0.1)};
      assert_true(cabs(element(got, &o, i) - wanted[o.operation]) <
                  (o.precision == TW_DOUBLE ? 1e-15 : 5e-7));
    }
  }
}

static void shifts_move_zero_frequency_to_the_centre_and_back(void **state) {
  for (unsigned trial = 0; trial < 40; trial++) {
    const size_t rows = trial % 3 ? 1 + random_below(12) : 1, n = 1 + random_below(40),
                 parts = 1 + trial % 2, row = n * parts;
    tw_context *context = trial < 30 ? device : reference;
    tw_shift_options o = TW_SHIFT(.shape = {trial % 3 ? rows : n, trial % 3 ? n : 0}, .batch = 2,
                                  .kind = parts == 1 ? TW_REAL : TW_COMPLEX);
    const float *x = random_reals(2 * rows * row, TW_FLOAT),
                *shifted = RESULT(x, NULL, tw_plan_shift, context, &o);
    for (size_t i = 0; i < 2 * rows * row; i++)
      assert_true(x[i] == shifted[(i / row / rows * rows + (i / row + rows / 2) % rows) * row +
                                  (i + n / 2 * parts) % row]);
    o.direction = TW_INVERSE;
    assert_memory_equal(RESULT(shifted, NULL, tw_plan_shift, context, &o), x,
                        2 * rows * row * sizeof *x);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(pointwise_operations),
      cmocka_unit_test(shifts_move_zero_frequency_to_the_centre_and_back)};
  return RUN_TESTS(tests);
}
