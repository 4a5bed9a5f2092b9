/* What the tests of exact arithmetic share. */
#pragma once

#include <inttypes.h>

#include "support.h"

__extension__ typedef unsigned __int128 uint128;

#define POWER(k) (UINT64_C(1) << (k))

/* Primes on both sides of each switch between routes and fields, and moduli that are none. */
static const uint64_t moduli[] = {2,
                                  17,
                                  3329,
                                  12289,
                                  8380417,
                                  1073479681,
                                  2013265921,
                                  3221225473,
                                  POWER(32),
                                  562949953392641,
                                  562949953443841,
                                  1125899906826241,
                                  1125899906856961,
                                  POWER(52) - 10,
                                  1152921504606830593,
                                  1152921504606994433,
                                  4611686018427322369,
                                  4611686018427457537,
                                  POWER(63),
                                  UINT64_C(18446744069414584321),
                                  UINT64_MAX,
                                  0 /* 2^64 */};

static inline tw_polymul_options modulo(uint64_t q, tw_polymul_options options) {
  options.modulus = q;
  options.modulus_log2 = q ? 0 : 64;
  return options;
}

static inline uint64_t *random_words(size_t count) {
  uint64_t *words = array(count, sizeof *words);
  for (size_t i = 0; i < count; i++) words[i] = random_word();
  return words;
}

/* Returns the route taken. */
static inline tw_route expect_reference(tw_polymul_options options, const void *first,
                                        const void *second) {
  tw_plan *plan;
  OK(tw_plan_polymul(device, &options, &plan));
  const size_t bytes = tw_plan_bytes(plan, TW_OUTPUT);
  const tw_route route = tw_polymul_route(plan);
  void *got = array(bytes, 1);
  OK(tw_run_pair(plan, first, second, got));
  if (memcmp(got, RESULT(first, second, tw_plan_polymul, reference, &options), bytes) != 0)
    fail_msg("%s: ring %d, %zu x %zu, %zu items of %zu terms, modulo %" PRIu64,
             tw_plan_method(plan), options.ring, options.length[0], options.length[1],
             options.batch, options.terms, options.modulus);
  tw_plan_destroy(plan);
  return route;
}

/* Rows of all q - 1, all q/2, all q/2 + 1, and alternating signs at both magnitudes. */
enum { WORST_CASES = 5 };
static inline uint64_t *worst_cases(size_t n, uint64_t q) {
  const uint64_t half = (q - 1) / 2 + (q - 1) % 2;
  const uint64_t patterns[WORST_CASES][2] = {
      {q - 1, q - 1}, {half, half}, {half + 1, half + 1}, {half, q - half}, {q - 1, 1}};
  uint64_t *words = array(WORST_CASES * n, sizeof *words);
  for (size_t i = 0; i < WORST_CASES * n; i++) words[i] = patterns[i / n][i % 2];
  return words;
}
