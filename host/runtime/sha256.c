#include "runtime/sha256.h"

#include <math.h>
#include <string.h>

static uint32_t rotate(uint32_t x, int bits) { return x >> bits | x << (32 - bits); }
static uint32_t fraction_bits(double x) { return (uint32_t)ldexp(x - floor(x), 32); }

/* The standard's constants are the fractions of the square and cube roots of the first primes. */
tw_sha256 tw_sha256_begin(void) {
  tw_sha256 hash = {.length = 0};
  for (int found = 0, candidate = 2; found < 64; candidate++) {
    int divisor = 2;
    while (candidate % divisor) divisor++;
    if (divisor < candidate) continue;
    if (found < 8) hash.state[found] = fraction_bits(sqrt(candidate));
    hash.constants[found++] = fraction_bits(cbrt(candidate));
  }
  return hash;
}

static void absorb_block(tw_sha256 *hash) {
  uint32_t words[64] = {0}, v[8];
  for (int i = 0; i < 64; i++) words[i / 4] = words[i / 4] << 8 | hash->block[i];
  for (int i = 16; i < 64; i++) {
    const uint32_t far = words[i - 15], near = words[i - 2];
    words[i] = words[i - 16] + (rotate(far, 7) ^ rotate(far, 18) ^ far >> 3) + words[i - 7] +
               (rotate(near, 17) ^ rotate(near, 19) ^ near >> 10);
  }
  memcpy(v, hash->state, sizeof v);
  for (int i = 0; i < 64; i++) {
    const uint32_t choice = (v[4] & v[5]) ^ (~v[4] & v[6]);
    const uint32_t majority = (v[0] & v[1]) ^ (v[0] & v[2]) ^ (v[1] & v[2]);
    const uint32_t carried = v[7] + (rotate(v[4], 6) ^ rotate(v[4], 11) ^ rotate(v[4], 25)) +
                             choice + hash->constants[i] + words[i];
    const uint32_t fresh = (rotate(v[0], 2) ^ rotate(v[0], 13) ^ rotate(v[0], 22)) + majority;
    memmove(v + 1, v, 7 * sizeof *v);
    v[4] += carried;
    v[0] = carried + fresh;
  }
  for (int i = 0; i < 8; i++) hash->state[i] += v[i];
}

void tw_sha256_add(tw_sha256 *hash, const void *data, size_t bytes) {
  for (size_t i = 0; i < bytes; i++) {
    hash->block[hash->length++ % 64] = ((const uint8_t *)data)[i];
    if (hash->length % 64 == 0) absorb_block(hash);
  }
}

void tw_sha256_end(tw_sha256 *hash, uint8_t digest[TW_SHA256_BYTES]) {
  const uint64_t bits = hash->length * 8;
  tw_sha256_add(hash, &(uint8_t){0x80}, 1);
  while (hash->length % 64 != 56) tw_sha256_add(hash, &(uint8_t){0}, 1);
  for (int shift = 56; shift >= 0; shift -= 8)
    tw_sha256_add(hash, &(uint8_t){(uint8_t)(bits >> shift)}, 1);
  for (int i = 0; i < TW_SHA256_BYTES; i++)
    digest[i] = (uint8_t)(hash->state[i / 4] >> (24 - i % 4 * 8));
}
