/* Lists of moduli, bounds, limbs, and the transforms of the standards and of proof systems. */
#include "poly/words.h"

/* Doubles, both sides of their two switches, limbs, words; and one with no common transform. */
static const uint64_t lists[][3] = {{786433, 562949953216513, 1125899906826241},
                                    {12289, 1125899906949121, 1152921504606830593},
                                    {1152921504606994433, 65537, 4611686018427322369},
                                    {0, TW_GOLDILOCKS, 3329}};

static void pointwise_arithmetic_matches_wide_integers(void **state) {
  enum { LENGTH = 37, ITEM = COUNT(moduli) * LENGTH };
  tw_status (*const planners[])(tw_context *, const tw_modmul_options *, tw_plan **) = {
      tw_plan_modmul, tw_plan_modadd, tw_plan_modsub};
  uint64_t *a = random_words((size_t)2 * ITEM), *b = random_words((size_t)2 * ITEM);
  for (size_t m = 0; m < COUNT(moduli); m++)
    a[m * LENGTH] = b[m * LENGTH] = a[m * LENGTH + 1] = moduli[m] - 1;
  for (size_t trial = 0; trial < 12; trial++) {
    const tw_modmul_options options =
        TW_MODMUL(.length = LENGTH, .batch = 2, .moduli = moduli, .modulus_count = COUNT(moduli),
                  .type = (tw_coefficient)(trial % 2), .shared_second = trial >= 6);
    const uint64_t *got = RESULT(a, b, planners[trial % 3], device, &options);
    assert_memory_equal(got, RESULT(a, b, planners[trial % 3], reference, &options),
                        sizeof *a * 2 * ITEM);
    for (size_t i = 0; i < ITEM && options.type == TW_UINT64; i++) {
      const uint128 q = (uint128)(moduli[i / LENGTH] - 1) + 1, x = a[i] % q, y = b[i] % q;
      assert_true(got[i] == (trial % 3 == 0 ? x * y : trial % 3 == 1 ? x + y : x + q - y) % q);
    }
  }
}

static void one_plan_serves_a_list_of_moduli(void **state) {
  const size_t lengths[] = {1, 24, 64, 2048};
  for (size_t trial = 0; trial < 4 * COUNT(lists) * COUNT(lengths); trial++) {
    const size_t n = lengths[trial % 4], list = trial / 4 % 4;
    const tw_polymul_options options =
        TW_POLYMUL(.length = {n}, .batch = 1 + random_below(2), .rows = random_below(3),
                   .terms = 1 + random_below(n > 64 ? 2 : 9), .ring = (tw_ring)random_below(3),
                   .moduli = lists[list], .modulus_count = 3, .shared_second = random_below(2),
                   .no_doubles = n <= 64 && random_below(2),
                   .type = {(tw_coefficient)random_below(4), (tw_coefficient)random_below(4)});
    const tw_route route = expect_reference(options, random_words(12 * n * options.terms),
                                            random_words(6 * n * options.terms));
    assert_int_equal(route, list < 3 ? TW_ROUTE_NTT : TW_ROUTE_AUTO);
    forget_arrays();
  }
}

static void a_small_operand_takes_fewer_primes_and_is_checked(void **state) {
  enum { N = 256, WORDS = WORST_CASES * N };
  uint64_t secret[WORDS], result[WORDS];
  for (size_t trial = 0; trial < 4 * COUNT(moduli); trial++) {
    const uint64_t q = moduli[trial / 4], bound = trial % 4 == 3 ? 8 : 1, *f = worst_cases(N, q);
    const tw_polymul_options options =
        modulo(q, TW_POLYMUL(.length = {N}, .batch = WORST_CASES, .ring = TW_NEGACYCLIC,
                             .small = {0, bound}, .type = {TW_UINT64, (tw_coefficient)(trial % 2)},
                             .no_doubles = trial / 2 % 2));
    for (size_t i = 0; i < WORDS; i++) {
      const uint64_t signed_word = i < N        ? -bound
                                   : i / N == 1 ? bound
                                                : random_below(2 * bound + 1) - bound;
      secret[i] = signed_word + (options.type[1] == TW_UINT64 && signed_word >> 63 ? q : 0);
    }
    if (q < POWER(61)) secret[WORDS - 2] += 2 * q;
    expect_reference(options, f, secret);
    if (q == 2 || q == 17) continue;
    secret[WORDS - 1] = bound + 1;
    REFUSED(tw_polymul(device, &options, f, secret, result), TW_ERROR_ARGUMENT, "promised");
    REFUSED(tw_polymul(reference, &options, f, secret, result), TW_ERROR_ARGUMENT, "promised");
  }
  tw_plan *plan;
  OK(tw_plan_polymul(device, &TW_POLYMUL(.length = {1024}, .modulus_log2 = 64, .small = {1}),
                     &plan));
  assert_non_null(strstr(tw_plan_method(plan), "primes (2)"));
  tw_plan_destroy(plan);
}

/* n products of the most negative word with the largest are -n 2^63 (2^64 - 1). */
static void results_may_have_limbs(void **state) {
  for (size_t n = 2; n <= 512; n *= 16)
    for (uint32_t no_doubles = 0; no_doubles < 2; no_doubles++) {
      uint64_t *f = random_words(2 * n), *g = random_words(2 * n), *h = array(6 * n, sizeof *h);
      for (size_t i = 0; i < n; i++) f[i] = POWER(63), g[i] = UINT64_MAX;
      tw_polymul_options options =
          TW_POLYMUL(.length = {n}, .batch = 2, .ring = TW_CYCLIC, .type = {TW_INT64}, .limbs = 3,
                     .no_doubles = no_doubles);
      expect_reference(options, f, g);
      OK(tw_polymul(device, &options, f, g, h));
      assert_true(h[0] == 0 && h[1] == n / 2 && h[2] == -(n / 2));
      options.limbs = 2;
      REFUSED(tw_polymul(device, &options, f, g, h), TW_ERROR_OVERFLOW,
              "coefficient 0 of product 0 does not fit a signed 128");
      REFUSED(tw_polymul(reference, &options, f, g, h), TW_ERROR_OVERFLOW, "128");
      for (size_t i = 0; i < 2 * n; i++) g[i] >>= 10;
      expect_reference(options, f, g);
    }
}

static uint64_t value_at(const uint64_t *f, size_t count, size_t step, uint64_t x, uint64_t q) {
  uint128 value = 0;
  while (count--) value = (value * x + f[count * step] % q) % q;
  return (uint64_t)value;
}

static void goldilocks_is_evaluated_on_a_longer_coset(void **state) {
  const uint64_t q = TW_GOLDILOCKS;
  for (size_t n = 64; n <= 1 << 16; n *= 32) {
    const size_t given = n / 4 + 1;
    const uint64_t *f = n == 64 ? random_words(given) : worst_cases(given, q);
    tw_ntt_options options =
        TW_NTT(.length = n, .input_length = given, .modulus = q, .ring = TW_CYCLIC, .coset = 7);
    OK(tw_ntt_root(q, n, &options.root));
    const uint64_t *values = RESULT(f, NULL, tw_plan_ntt, device, &options);
    for (uint64_t k = 0, x = 7; k < n; k++, x = (uint64_t)((uint128)x * options.root % q))
      if (k % (n / 64 + 1) == 0) assert_true(values[k] == value_at(f, given, 1, x, q));
    options.direction = TW_INVERSE;
    options.input_length = 0;
    const uint64_t *back = RESULT(values, NULL, tw_plan_ntt, device, &options);
    for (size_t j = 0; j < n; j++) assert_true(back[j] == (j < given ? f[j] % q : 0));
  }
}

static void a_pair_is_the_polynomial_modulo_a_quadratic(void **state) {
  const uint64_t q = 3329, *f = random_words(256),
                 *pairs = RESULT(f, NULL, tw_plan_ntt, device,
                                 &TW_NTT(.length = 256, .modulus = q, .root = 17,
                                         .ring = TW_NEGACYCLIC, .pairs = 1));
  for (uint64_t k = 0, x = 17; k < 256; x = k++ % 2 ? x * 289 % q : x)
    assert_int_equal(pairs[k], value_at(f + k % 2, 128, 2, x, q));
}

static void random_transforms_and_their_products_match_the_reference(void **state) {
  for (size_t trial = 0; trial < 96; trial++) {
    const size_t n = (size_t)2 << random_below(11), list = trial % 4, residues = list < 3 ? 3 : 1,
                 batch = 1 + random_below(5);
    tw_ntt_options options =
        TW_NTT(.length = n, .batch = batch, .moduli = list < 3 ? lists[list] : lists[3] + 1,
               .modulus_count = residues, .ring = random_below(2) ? TW_CYCLIC : TW_NEGACYCLIC,
               .direction = (tw_direction)random_below(2), .type = (tw_coefficient)random_below(2),
               .bit_reversed = random_below(2), .pairs = random_below(2));
    if (!options.pairs) options.coset = random_below(5);
    if (options.direction == TW_FORWARD) options.input_length = random_below(n);
    const size_t words = batch * residues * n;
    const uint64_t *x = random_words(words), *y = random_words(words);
    assert_memory_equal(RESULT(x, NULL, tw_plan_ntt, device, &options),
                        RESULT(x, NULL, tw_plan_ntt, reference, &options), words * sizeof *x);
    assert_memory_equal(RESULT(x, y, tw_plan_ntt_product, device, &options),
                        RESULT(x, y, tw_plan_ntt_product, reference, &options), words * sizeof *x);
    forget_arrays();
  }
}

static void mistakes_are_named(void **state) {
  tw_plan *plan;
  REFUSED(tw_plan_ntt(device,
                      &TW_NTT(.length = 4096, .ring = TW_NEGACYCLIC, .moduli = lists[1],
                              .modulus_count = 3),
                      &plan),
          TW_ERROR_ARGUMENT, "12289 has no root");
  REFUSED(tw_plan_ntt(device, &TW_NTT(.length = 8, .ring = TW_CYCLIC, .modulus = 17, .coset = 34),
                      &plan),
          TW_ERROR_ARGUMENT, "coset");
  REFUSED(tw_plan_modadd(device, &TW_MODMUL(.length = 8, .moduli = moduli), &plan),
          TW_ERROR_ARGUMENT, "modulus_count");
  REFUSED(tw_plan_polymul(device, &TW_POLYMUL(.length = {8}, .modulus = 17, .limbs = 2), &plan),
          TW_ERROR_ARGUMENT, "limbs");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(pointwise_arithmetic_matches_wide_integers),
      cmocka_unit_test(one_plan_serves_a_list_of_moduli),
      cmocka_unit_test(a_small_operand_takes_fewer_primes_and_is_checked),
      cmocka_unit_test(results_may_have_limbs),
      cmocka_unit_test(goldilocks_is_evaluated_on_a_longer_coset),
      cmocka_unit_test(a_pair_is_the_polynomial_modulo_a_quadratic),
      cmocka_unit_test(random_transforms_and_their_products_match_the_reference),
      cmocka_unit_test(mistakes_are_named)};
  return RUN_TESTS(tests);
}
