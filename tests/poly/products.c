#include "poly/words.h"

static void reference_matches_the_schoolbook(void **state) {
  const size_t n = 100;
  const uint64_t q = UINT64_MAX - 58, *f = random_words(n), *g = random_words(n);
  const uint64_t *got = RESULT(f, g, tw_plan_polymul, reference,
                               &TW_POLYMUL(.length = {n}, .modulus = q, .ring = TW_NEGACYCLIC));
  for (size_t k = 0; k < n; k++) {
    uint128 sum = 0;
    for (size_t j = 0; j < n; j++) {
      const uint128 term = (uint128)f[j] * g[(k + n - j) % n] % q;
      sum += j <= k ? term : q - term;
    }
    assert_true(got[k] == sum % q);
  }
}

static void random_problems_match_the_reference(void **state) {
  const size_t lengths[] = {1, 2, 3, 5, 8, 16, 33, 64, 128, 256, 509};
  for (size_t trial = 0; trial < 8 * COUNT(moduli); trial++) {
    tw_polymul_options options = modulo(
        moduli[trial % COUNT(moduli)],
        TW_POLYMUL(.length = {lengths[random_below(COUNT(lengths))]}, .batch = 1 + random_below(10),
                   .terms = random_below(3) ? 1 : 1 + random_below(11),
                   .ring = (tw_ring)random_below(3),
                   .type = {(tw_coefficient)random_below(4), (tw_coefficient)random_below(4)},
                   .shared_second = random_below(2), .no_doubles = random_below(2),
                   .rows = random_below(4)));
    options.length[1] =
        options.ring == TW_LINEAR ? lengths[random_below(COUNT(lengths))] : options.length[0];
    const size_t polynomials = options.batch * options.terms;
    expect_reference(options, random_words(3 * polynomials * options.length[0]),
                     random_words(polynomials * options.length[1]));
    forget_arrays();
  }
}

static void worst_cases_are_exact(void **state) {
  for (size_t i = 0; i < COUNT(moduli); i++)
    for (uint32_t no_doubles = 0; no_doubles < 2; no_doubles++) {
      const uint64_t *f = worst_cases(512, moduli[i]);
      expect_reference(modulo(moduli[i], TW_POLYMUL(.length = {512}, .batch = WORST_CASES,
                                                    .ring = no_doubles ? TW_CYCLIC : TW_NEGACYCLIC,
                                                    .no_doubles = no_doubles)),
                       f, f);
    }
}

static tw_route route_for(tw_polymul_options options) {
  tw_plan *plan;
  OK(tw_plan_polymul(device, &options, &plan));
  const tw_route route = tw_polymul_route(plan);
  tw_plan_destroy(plan);
  return route;
}

static void the_twist_is_exact_up_to_its_bound(void **state) {
  if (!device_info.has_double) skip();
  tw_polymul_options options =
      TW_POLYMUL(.length = {1024}, .batch = WORST_CASES, .ring = TW_NEGACYCLIC);
  uint64_t inside = 2, outside = POWER(32);
  while (outside - inside > 2) {
    const uint64_t middle = (inside + outside) / 4 * 2;
    *(route_for(modulo(middle, options)) == TW_ROUTE_TWIST ? &inside : &outside) = middle;
  }
  assert_int_equal(expect_reference(modulo(inside, options), worst_cases(1024, inside),
                                    worst_cases(1024, inside)),
                   TW_ROUTE_TWIST);
  assert_int_equal(expect_reference(modulo(outside, options), worst_cases(1024, outside),
                                    worst_cases(1024, outside)),
                   TW_ROUTE_SEVERAL_PRIMES);
  options.route = TW_ROUTE_TWIST;
  options = modulo(outside, options);
  REFUSED(tw_plan_polymul(device, &options, &(tw_plan *){NULL}), TW_ERROR_UNSUPPORTED, "exactly");
}

static void every_modulus_width_gets_enough_primes(void **state) {
  for (int bits = 18; bits < 64; bits++) {
    const uint64_t *f = worst_cases(64, POWER(bits));
    expect_reference(TW_POLYMUL(.length = {64}, .batch = WORST_CASES, .modulus_log2 = bits,
                                .ring = TW_CYCLIC, .route = TW_ROUTE_SEVERAL_PRIMES),
                     f, f);
  }
}

static void the_ntt_can_stop_a_level_early(void **state) {
  for (uint32_t variant = 0; variant < 4; variant++) {
    const size_t n = variant & 2 ? 4096 : 256; /* 12289 too has only half the roots there */
    assert_int_equal(
        expect_reference(
            TW_POLYMUL(.length = {n}, .batch = 2, .terms = 3, .modulus = variant & 2 ? 12289 : 3329,
                       .ring = TW_NEGACYCLIC, .route = TW_ROUTE_NTT, .no_doubles = variant & 1),
            random_words(6 * n), random_words(6 * n)),
        TW_ROUTE_NTT);
  }
}

/* (q - 1)² is 1, so coefficient k counts the terms that add and those that wrap. */
static void long_products_match_a_closed_form(void **state) {
  const struct {
    size_t n;
    uint64_t q;
  } cases[] = {{1 << 13, 1125899906826241},
               {1 << 13, 1152921504606830593},
               {1 << 17, 0},
               {1 << 12, TW_GOLDILOCKS},
               {100003, POWER(61) - 1}};
  for (size_t c = 0; c < 2 * COUNT(cases); c++) {
    const size_t n = cases[c / 2].n;
    const uint64_t q = cases[c / 2].q, *f = worst_cases(n, q);
    const tw_polymul_options options =
        modulo(q, TW_POLYMUL(.length = {n}, .ring = TW_NEGACYCLIC, .no_doubles = c % 2));
    const uint64_t *got = RESULT(f, f, tw_plan_polymul, device, &options);
    for (size_t k = 0; k < n; k++) assert_true(got[k] == 2 * k + 2 - n + (2 * k + 2 < n ? q : 0));
  }
  for (uint32_t shared = 0; shared < 2; shared++)
    expect_reference(TW_POLYMUL(.length = {9000, 70}, .batch = 2, .terms = 2, .modulus = 998244353,
                                .shared_second = shared),
                     random_words(36000), random_words(280));
}

/* With a polynomial for each core, a CPU needs no column passes. */
static void batches_of_long_products_match_the_reference(void **state) {
  const uint64_t primes[] = {1125899906826241, 1152921504606830593, 0};
  if (device_info.lanes == 1) skip();
  const size_t batch = device_info.compute_units + WORST_CASES;
  for (uint32_t trial = 0; trial < 2 * COUNT(primes); trial++) {
    const size_t n = trial % 2 ? 4001 : 8192;
    const uint64_t q = primes[trial / 2];
    uint64_t *f = random_words(2 * batch * n);
    memcpy(f, worst_cases(n, q), WORST_CASES * n * sizeof *f);
    expect_reference(modulo(q, TW_POLYMUL(.length = {n}, .batch = batch, .terms = 1 + trial % 2,
                                          .ring = trial % 2 ? TW_LINEAR : TW_NEGACYCLIC,
                                          .shared_second = trial == 3, .no_doubles = trial == 5)),
                     f, f);
    forget_arrays();
  }
}

static void signed_results_are_exact_or_named(void **state) {
  for (size_t n = 2; n <= 200; n *= 10) {
    int64_t *f = array(2 * n, sizeof *f), *g = array(n, sizeof *g), *h = array(4 * n, sizeof *h);
    const tw_polymul_options options =
        TW_POLYMUL(.length = {n}, .batch = 2, .type = {TW_INT64, TW_INT64}, .shared_second = 1);
    f[0] = 1, f[n + 1] = -2, g[1] = INT64_C(1) << 62, g[0] = -3;
    for (int side = 0; side < 2; side++) {
      tw_context *context = side ? reference : device;
      f[n + 1] = -2;
      OK(tw_polymul(context, &options, f, g, h));
      assert_true(h[2 * n - 1 + 1] == 6 && h[2 * n - 1 + 2] == INT64_MIN);
      f[n + 1] = 2;
      REFUSED(tw_polymul(context, &options, f, g, h), TW_ERROR_OVERFLOW,
              "coefficient 2 of product 1");
    }
  }
}

/* The linear product overflows, and the wrap cancels that. */
static void only_the_folded_result_needs_to_fit(void **state) {
  int64_t f[10], g[10] = {0}, h[10];
  for (int i = 0; i < 10; i++) f[i] = INT64_MAX;
  g[0] = INT64_MAX, g[9] = -INT64_MAX;
  OK(tw_polymul(device,
                &TW_POLYMUL(.length = {10}, .ring = TW_CYCLIC, .type = {TW_INT64, TW_INT64}), f, g,
                h));
  for (int i = 0; i < 10; i++) assert_true(h[i] == 0);
}

static void a_broken_promise_is_an_error(void **state) {
  int32_t f[300];
  int64_t h[599];
  const tw_polymul_options options =
      TW_POLYMUL(.length = {300}, .type = {TW_INT32, TW_INT32}, .largest = {9, 9});
  for (int i = 0; i < 300; i++) f[i] = (int32_t)random_below(19) - 9;
  expect_reference(options, f, f);
  f[299] = -10;
  REFUSED(tw_polymul(device, &options, f, f, h), TW_ERROR_ARGUMENT, "promised");
  REFUSED(tw_polymul(reference, &options, f, f, h), TW_ERROR_ARGUMENT, "promised");
}

static void real_products_take_their_routes(void **state) {
  const struct {
    size_t n, m;
    tw_ring ring;
    tw_route route;
  } cases[] = {{3, 3, TW_NEGACYCLIC, TW_ROUTE_TOEPLITZ},   {60, 60, TW_NEGACYCLIC, TW_ROUTE_TWIST},
               {45, 45, TW_NEGACYCLIC, TW_ROUTE_DOUBLING}, {45, 45, TW_CYCLIC, TW_ROUTE_FOURIER},
               {7, 90, TW_LINEAR, TW_ROUTE_FOURIER},       {2, 90, TW_LINEAR, TW_ROUTE_TOEPLITZ}};
  for (size_t c = 0; c < COUNT(cases); c++) {
    const size_t n = cases[c].n, m = cases[c].m,
                 length = cases[c].ring == TW_LINEAR ? n + m - 1 : n;
    const tw_polymul_options options =
        TW_POLYMUL(.length = {n, m}, .batch = 3, .terms = 2, .ring = cases[c].ring,
                   .type = {TW_FLOAT32, TW_FLOAT32}, .shared_second = c % 2);
    const float *f = random_reals(6 * n, TW_FLOAT), *g = random_reals(6 * m, TW_FLOAT);
    assert_int_equal(route_for(options), cases[c].route);
    const float *got = RESULT(f, g, tw_plan_polymul, device, &options);
    assert_true(relative_error(got, RESULT(f, g, tw_plan_polymul, reference, &options), 3 * length,
                               TW_FLOAT) < 1e-6);
  }
}

static void a_prepared_operand_outlives_its_buffer(void **state) {
  for (size_t n = 2; n <= 128; n *= 64) {
    const tw_polymul_options options =
        TW_POLYMUL(.length = {n}, .batch = 5, .terms = 3, .modulus = 8380417, .ring = TW_NEGACYCLIC,
                   .shared_second = 1);
    uint64_t *f = random_words(15 * n), *g = random_words(3 * n);
    const uint64_t *wanted = RESULT(f, g, tw_plan_polymul, reference, &options);
    tw_buffer *second;
    tw_plan *plan;
    OK(tw_buffer_wrap(device, g, 3 * n * sizeof *g, &second));
    OK(tw_plan_polymul_prepared(device, &options, second, &plan));
    tw_buffer_destroy(second);
    memset(g, 0, 3 * n * sizeof *g);
    assert_memory_equal(run_once(plan, f, NULL), wanted, 5 * n * sizeof *f);
  }
}

static void the_ntt_evaluates_at_the_roots(void **state) {
  const uint64_t q = 17, f[4] = {1, 2, 3, 4};
  const uint64_t *values =
      RESULT(f, NULL, tw_plan_ntt, device,
             &TW_NTT(.length = 4, .modulus = q, .root = 2, .ring = TW_NEGACYCLIC));
  for (uint64_t k = 0, x = 2; k < 4; k++, x = x * 4 % q)
    assert_int_equal(values[k], (1 + x * (2 + x * (3 + x * 4))) % q);

  const uint64_t primes[] = {998244353, 1152921504606584833, 4611686018427322369};
  for (uint32_t trial = 0; trial < 42; trial++) {
    const size_t n = trial < 36 ? (size_t)1 << trial / 4 : 16384, batch = 1 + random_below(9);
    const tw_ntt_options options = TW_NTT(.length = n, .batch = batch, .modulus = primes[trial % 3],
                                          .ring = random_below(2) ? TW_CYCLIC : TW_NEGACYCLIC,
                                          .direction = (tw_direction)(trial % 2),
                                          .type = (tw_coefficient)random_below(trial % 3 ? 2 : 4),
                                          .bit_reversed = random_below(2));
    const uint64_t *x = random_words(batch * n),
                   *got = RESULT(x, NULL, tw_plan_ntt, device, &options);
    assert_memory_equal(got, RESULT(x, NULL, tw_plan_ntt, reference, &options),
                        batch * n * (options.type < TW_UINT32 ? 8 : 4));
  }
  REFUSED(tw_plan_ntt(device, &TW_NTT(.length = 256, .modulus = 3329, .ring = TW_NEGACYCLIC),
                      &(tw_plan *){NULL}),
          TW_ERROR_ARGUMENT, "order 512");
}

/* (B^n - 1)² = B^2n - 2 B^n + 1, which carries the whole way. */
static void big_integers_carry(void **state) {
  const size_t n = 3000;
  for (tw_radix radix = TW_BINARY; radix <= TW_DECIMAL; radix++) {
    const uint64_t top = radix == TW_BINARY ? UINT64_MAX : UINT64_C(9999999999999999);
    uint64_t *x = array(n, sizeof *x);
    for (size_t i = 0; i < n; i++) x[i] = top;
    for (int side = 0; side < 2; side++) {
      const uint64_t *square = RESULT(x, x, tw_plan_bigmul, side ? reference : device,
                                      &TW_BIGMUL(.limbs = {n}, .radix = radix));
      for (size_t k = 0; k < 2 * n; k++)
        assert_true(square[k] == (k == 0 ? 1 : k < n ? 0 : k == n ? top - 1 : top));
    }
  }
}

static void big_integers_of_mixed_signs_and_sizes(void **state) {
  enum { PAIRS = 30 };
  const size_t sizes[] = {0, 1, 2, 7, 60, 1500};
  tw_integer factors[2][PAIRS], products[2][PAIRS];
  for (size_t i = 0; i < PAIRS; i++) {
    for (int side = 0; side < 2; side++) {
      const size_t count = sizes[random_below(COUNT(sizes))];
      factors[side][i] = (tw_integer){random_words(count), count, (int)random_below(2)};
    }
    const size_t room = factors[0][i].count + factors[1][i].count;
    for (int side = 0; side < 2; side++)
      products[side][i] = (tw_integer){array(room, sizeof(uint64_t)), room, 1};
  }
  OK(tw_bigmul(device, TW_BINARY, PAIRS, factors[0], factors[1], products[0]));
  OK(tw_bigmul(reference, TW_BINARY, PAIRS, factors[0], factors[1], products[1]));
  for (size_t i = 0; i < PAIRS; i++) {
    const tw_integer a = factors[0][i], b = factors[1][i], got = products[0][i];
    assert_int_equal(got.negative, a.count && b.count && a.negative != b.negative);
    assert_int_equal(got.count, products[1][i].count);
    assert_memory_equal(got.limbs, products[1][i].limbs, got.count * sizeof(uint64_t));
    if (got.count) assert_true(got.limbs[0] == a.limbs[0] * b.limbs[0]);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(reference_matches_the_schoolbook),
                                     cmocka_unit_test(random_problems_match_the_reference),
                                     cmocka_unit_test(worst_cases_are_exact),
                                     cmocka_unit_test(the_twist_is_exact_up_to_its_bound),
                                     cmocka_unit_test(every_modulus_width_gets_enough_primes),
                                     cmocka_unit_test(the_ntt_can_stop_a_level_early),
                                     cmocka_unit_test(long_products_match_a_closed_form),
                                     cmocka_unit_test(batches_of_long_products_match_the_reference),
                                     cmocka_unit_test(signed_results_are_exact_or_named),
                                     cmocka_unit_test(only_the_folded_result_needs_to_fit),
                                     cmocka_unit_test(a_broken_promise_is_an_error),
                                     cmocka_unit_test(real_products_take_their_routes),
                                     cmocka_unit_test(a_prepared_operand_outlives_its_buffer),
                                     cmocka_unit_test(the_ntt_evaluates_at_the_roots),

                                     cmocka_unit_test(big_integers_carry),
                                     cmocka_unit_test(big_integers_of_mixed_signs_and_sizes)};
  return RUN_TESTS(tests);
}
