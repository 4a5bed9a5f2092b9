// Residues modulo an odd p < 2^62 in 64-bit words, with Harvey's lazy butterflies.
//
// The proof. times(x, w) takes any word x. Its quotient floor(x floor(w 2^64 / p) / 2^64) is short
// by at most 1, so it returns [0, 2p). split takes and returns [0, 4p), merge [0, 2p), and 4p <
// 2^64. product takes [0, 4p), folds that to [0, 2p), and so has a b < 4p² < p 2^64, as
// Montgomery's reduction needs. Its factor 2^-64 is undone by the final scale.
#pragma once

typedef wvec element;
#define PARTS 1

typedef struct {
  wvec value, quotient;
} twiddle;

typedef struct {
  ulong prime, inverse;
} field;

#define OPEN_FIELD(f) ((field){(f)->prime, (f)->inverse})

// [0, 2 limit) to [0, limit).
INLINE wvec fold(wvec x, ulong limit) { return smaller(x, x - limit); }

INLINE element times(element x, twiddle w, field f) {
  return x * w.value - high_product(x, w.quotient) * f.prime;
}

INLINE twiddle constant_of(poly_constant c) { return (twiddle){c.value, c.companion}; }
INLINE element product(element a, element b, field f) {
  a = fold(a, 2 * f.prime);
  b = fold(b, 2 * f.prime);
  return high_product(a, b) - high_product(a * b * f.inverse, f.prime) + f.prime;
}
INLINE element plus(element a, element b, field f) { return fold(a + b, 2 * f.prime); }
INLINE element minus(element a, element b, field f) {
  return fold(a - b + 2 * f.prime, 2 * f.prime);
}

// Seeds are in Montgomery's form, m = w 2^64 mod p. Since w 2^64 = quotient p + m exactly, both
// halves of a twiddle follow from m.
INLINE element square_seed(element seed, field f) { return product(seed, seed, f); }
INLINE twiddle shifted(twiddle w, element seed, field f) {
  const wvec quotient = -fold(times(seed, w, f), f.prime) * f.inverse;
  return (twiddle){high_product(quotient, f.prime) + 1, quotient};
}

INLINE void split(element *a, element *b, twiddle w, field f) {
  const wvec kept = fold(*a, 2 * f.prime), turned = times(*b, w, f);
  *a = kept + turned;
  *b = kept - turned + 2 * f.prime;
}

INLINE void merge(element *a, element *b, twiddle w, field f) {
  const wvec difference = *a - *b + 2 * f.prime;
  *a = plus(*a, *b, f);
  *b = times(difference, w, f);
}

INLINE bool is_due(uint stage, bool inverse, field f) { return false; }
INLINE void before_splits(element *v, bool due, field f) {}
INLINE void after_merges(element *v, bool due, field f) {}

INLINE wvec lift(wvec x, bool narrow, bool has_sign, global const poly_field *given, field f) {
  if (narrow) return x;
  const wvec negative = has_sign ? sign_mask(x) : (wvec)0;
  const wvec rest = times(has_sign ? magnitude(x) : x, constant_of(given->one), f);
  return minus(rest & ~negative, rest & negative, f);
}
INLINE element element_of(wvec bits) { return bits; }
INLINE wvec park(wvec bits, field f) { return fold(bits, 2 * f.prime); }
INLINE wvec canonical_product(element x, twiddle w, field f) {
  return fold(times(x, w, f), f.prime);
}
