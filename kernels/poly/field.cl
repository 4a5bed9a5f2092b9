// The arithmetic that FIELD selects. Each field has the same functions, on an `element` of PARTS
// vectors of words. OPEN_FIELD is a macro, because Oclgrind 21 cannot run it as a function.
#pragma once

#include "poly/layout.h"
#define DOUBLE (!IS_INTEGER_FIELD(FIELD))
#include "poly/words.cl"

#if DOUBLE
// Adding this leaves an integer below 2^51 in magnitude in the low bits of the double.
#define ROUNDER 0x1.8p52
INLINE vec to_double(wvec x) { return REINTERPRET(double, x + as_ulong(ROUNDER)) - ROUNDER; }
INLINE wvec to_word(vec x) { return REINTERPRET(ulong, x + ROUNDER) - as_ulong(ROUNDER); }
#endif

#if FIELD == FIELD_DOUBLES
#include "poly/field_doubles.cl"
#elif IS_INTEGER_FIELD(FIELD)
#include "poly/field_integers.cl"
#else
#include "poly/field_complex.cl"
#endif

#if FIELD != FIELD_COMPLEX
// In doubles the product's bound is 1/2 + X e < 1, so adding p to negatives is enough.
INLINE wvec settle(wvec bits, twiddle scale, field f) {
  return canonical_product(element_of(bits), scale, f);
}
#endif
