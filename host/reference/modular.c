#include <stdlib.h>

#include "reference/products.h"
#include "runtime/error.h"

tw_int128 tw_get_integer(const void *array, tw_coefficient type, size_t i) {
  switch (type) {
    case TW_INT64:
      return ((const int64_t *)array)[i];
    case TW_UINT32:
      return ((const uint32_t *)array)[i];
    case TW_INT32:
      return ((const int32_t *)array)[i];
    default:
      return ((const uint64_t *)array)[i];
  }
}

void tw_set_integer(void *array, tw_coefficient type, size_t i, tw_int128 value) {
  if (type == TW_UINT32 || type == TW_INT32)
    ((uint32_t *)array)[i] = (uint32_t)value;
  else
    ((uint64_t *)array)[i] = (uint64_t)value;
}

tw_int128 tw_modulus_of(uint64_t modulus, uint32_t modulus_log2) {
  return modulus_log2 ? (tw_int128)1 << modulus_log2 : modulus;
}

uint64_t tw_plain_product(uint64_t a, uint64_t b, uint64_t prime) {
  return (uint64_t)((tw_natural128)a * b % prime);
}

uint64_t tw_plain_power(uint64_t base, uint64_t exponent, uint64_t prime) {
  if (!exponent) return 1;
  const uint64_t half = tw_plain_power(tw_plain_product(base, base, prime), exponent / 2, prime);
  return exponent % 2 ? tw_plain_product(half, base, prime) : half;
}

static size_t reverse(size_t k, size_t n) {
  size_t reversed = 0;
  for (size_t bit = 1; bit < n; bit *= 2) reversed = 2 * reversed + ((k & bit) != 0);
  return reversed;
}

void tw_plain_ntt(uint64_t *x, size_t n, uint64_t root, uint64_t prime) {
  for (size_t k = 0; k < n; k++) {
    const size_t mirror = reverse(k, n);
    const uint64_t swapped = x[k];
    if (k >= mirror) continue;
    x[k] = x[mirror];
    x[mirror] = swapped;
  }
  for (size_t half = 1; half < n; half *= 2) {
    const uint64_t step = tw_plain_power(root, n / half / 2, prime);
    for (size_t start = 0; start < n; start += 2 * half)
      for (uint64_t j = start, turn = 1; j < start + half;
           j++, turn = tw_plain_product(turn, step, prime)) {
        const uint64_t even = x[j], odd = tw_plain_product(x[j + half], turn, prime);
        x[j] = even >= prime - odd ? even - (prime - odd) : even + odd;
        x[j + half] = even >= odd ? even - odd : even + (prime - odd);
      }
  }
}

tw_status tw_reference_ntt(const tw_ntt_options *options, const void *input, void *output,
                           size_t count) {
  const size_t n = options->length;
  const uint64_t q = options->modulus;
  const bool inverse = options->direction == TW_INVERSE,
             negacyclic = options->ring == TW_NEGACYCLIC;
  const uint64_t root = inverse ? tw_plain_power(options->root, q - 2, q) : options->root;
  const uint64_t twist = negacyclic ? root : 1;
  uint64_t *x = calloc(n, sizeof *x);
  if (!x) return tw_out_of_memory(n * sizeof *x);
  for (size_t start = 0; start < count * n; start += n) {
    uint64_t factor = inverse ? tw_plain_power(n % q, q - 2, q) : 1;
    for (size_t j = 0; j < n; j++)
      x[j] = (uint64_t)tw_floor_modulo(
          tw_get_integer(input, options->type,
                         start + (inverse && options->bit_reversed ? reverse(j, n) : j)),
          q);
    if (inverse) tw_plain_ntt(x, n, tw_plain_product(root, twist, q), q);
    for (size_t j = 0; j < n; j++, factor = tw_plain_product(factor, twist, q))
      x[j] = tw_plain_product(x[j], factor, q);
    if (!inverse) tw_plain_ntt(x, n, tw_plain_product(root, twist, q), q);
    for (size_t k = 0; k < n; k++)
      tw_set_integer(output, options->type,
                     start + (!inverse && options->bit_reversed ? reverse(k, n) : k), x[k]);
  }
  free(x);
  return TW_OK;
}

void tw_reference_modmul(const tw_modmul_options *options, const void *first, const void *second,
                         void *output, size_t count) {
  const tw_int128 q = tw_modulus_of(options->modulus, options->modulus_log2);
  for (size_t i = 0; i < count * options->length; i++) {
    const tw_natural128 a = tw_floor_modulo(tw_get_integer(first, options->type, i), q);
    const tw_natural128 b = tw_floor_modulo(
        tw_get_integer(second, options->type, options->shared_second ? i % options->length : i), q);
    tw_set_integer(output, options->type, i, (tw_int128)(a * b % (tw_natural128)q));
  }
}
