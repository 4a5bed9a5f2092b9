// Residues modulo an odd p < 2^30 in 32-bit words, which are what a GPU multiplies natively. This
// is field_integers.cl with multiply_words.cl, and has their proofs, with 2^32 for 2^64.
#pragma once

typedef uint element;
#define PARTS 1

typedef struct {
  uint value, quotient;
} twiddle;

typedef struct {
  uint prime, inverse;
} field;

#define OPEN_FIELD(f) ((field){(uint)(f)->prime, (uint)(f)->inverse})

// [0, 2 limit) to [0, limit).
INLINE uint fold(uint x, uint limit) { return min(x, x - limit); }

INLINE twiddle constant_of(poly_constant c) {
  return (twiddle){(uint)c.value, (uint)(c.value >> 32)};
}
INLINE element times(element x, twiddle w, field f) {
  return x * w.value - mul_hi(x, w.quotient) * f.prime;
}

INLINE element product(element a, element b, field f) {
  a = fold(a, 2 * f.prime);
  b = fold(b, 2 * f.prime);
  return mul_hi(a, b) - mul_hi(a * b * f.inverse, f.prime) + f.prime;
}

INLINE element plus(element a, element b, field f) { return fold(a + b, 2 * f.prime); }
INLINE element minus(element a, element b, field f) {
  return fold(a - b + 2 * f.prime, 2 * f.prime);
}
INLINE element square_seed(element seed, field f) { return product(seed, seed, f); }
INLINE wvec canonical_product(element x, twiddle w, field f) {
  return fold(times(x, w, f), f.prime);
}

INLINE twiddle shifted(twiddle w, element seed, field f) {
  const uint quotient = -(uint)canonical_product(seed, w, f) * f.inverse;
  return (twiddle){mul_hi(quotient, f.prime) + 1, quotient};
}

INLINE void split(element *a, element *b, twiddle w, field f) {
  const uint kept = fold(*a, 2 * f.prime), turned = times(*b, w, f);
  *a = kept + turned;
  *b = kept - turned + 2 * f.prime;
}

INLINE void merge(element *a, element *b, twiddle w, field f) {
  const uint difference = *a - *b + 2 * f.prime;
  *a = plus(*a, *b, f);
  *b = times(difference, w, f);
}

INLINE bool is_due(uint stage, bool inverse, field f) { return false; }
INLINE void before_splits(element *v, bool due, field f) {}
INLINE void after_merges(element *v, bool due, field f) {}

// It serves only where p is the modulus.
INLINE wvec lift(wvec x, bool narrow, bool has_sign, global const poly_field *given, field f) {
  return x;
}
INLINE element element_of(wvec word) { return (uint)word; }
INLINE wvec park(element x, field f) { return fold(x, 2 * f.prime); }
