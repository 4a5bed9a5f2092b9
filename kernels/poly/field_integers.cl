// Residues modulo an odd p in 64-bit words, with Harvey's lazy butterflies.
//
// The proof. Let L = SPREAD × p, which is below 2^63. The file that multiplies shows that `times`
// and `product` take [0, 2L) and return [0, L). So split takes and returns [0, 2L), and merge
// takes and returns [0, L).
#pragma once

typedef wvec element;
#define PARTS 1

typedef struct {
  ulong prime, inverse;
} field;

#define OPEN_FIELD(f) ((field){(f)->prime, (f)->inverse})

// [0, 2 limit) to [0, limit), for a limit below 2^63. On AVX2 this is a subtraction and a blend.
INLINE wvec fold(wvec x, ulong limit) { return x - limit + (limit & sign_mask(x - limit)); }

#if FIELD == FIELD_LIMBS
#include "poly/multiply_limbs.cl"
#else
#include "poly/multiply_words.cl"
#endif

INLINE element plus(element a, element b, field f) { return fold(a + b, SPREAD * f.prime); }
INLINE element minus(element a, element b, field f) {
  return fold(a - b + SPREAD * f.prime, SPREAD * f.prime);
}
INLINE element square_seed(element seed, field f) { return product(seed, seed, f); }

INLINE void split(element *a, element *b, twiddle w, field f) {
  const wvec kept = fold(*a, SPREAD * f.prime), turned = times(*b, w, f);
  *a = kept + turned;
  *b = kept - turned + SPREAD * f.prime;
}

INLINE void merge(element *a, element *b, twiddle w, field f) {
  const wvec difference = *a - *b + SPREAD * f.prime;
  *a = plus(*a, *b, f);
  *b = times(difference, w, f);
}

INLINE bool is_due(uint stage, bool inverse, field f) { return false; }
INLINE void before_splits(element *v, bool due, field f) {}
INLINE void after_merges(element *v, bool due, field f) {}

// Limbs serve only where p is the modulus, so their words are always narrow.
INLINE wvec lift(wvec x, bool narrow, bool has_sign, global const poly_field *given, field f) {
  if (narrow || FIELD == FIELD_LIMBS) return x;
  const wvec negative = has_sign ? sign_mask(x) : (wvec)0;
  const wvec rest = times(has_sign ? magnitude(x) : x, constant_of(given->one), f);
  return minus(rest & ~negative, rest & negative, f);
}
INLINE element element_of(wvec bits) { return bits; }
INLINE wvec park(element x, field f) { return fold(x, SPREAD * f.prime); }
