// LANES complex numbers, with the parts in separate vectors.
#pragma once

#include "common/vector.cl"

typedef struct {
  vec re, im;
} cvec;

INLINE cvec add(cvec a, cvec b) { return (cvec){a.re + b.re, a.im + b.im}; }
INLINE cvec subtract(cvec a, cvec b) { return (cvec){a.re - b.re, a.im - b.im}; }
INLINE cvec scale(cvec a, vec factor) { return (cvec){a.re * factor, a.im * factor}; }
INLINE cvec add_scaled(cvec a, cvec b, vec factor) {
  return (cvec){b.re * factor + a.re, b.im * factor + a.im};
}
INLINE cvec conjugate(cvec a) { return (cvec){a.re, -a.im}; }
INLINE cvec times_minus_i(cvec a) { return (cvec){a.im, -a.re}; }
INLINE cvec multiply(cvec a, cvec b) {
  return (cvec){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}
INLINE cvec broadcast(global const real *pair) { return (cvec){(vec)pair[0], (vec)pair[1]}; }

// Part i of an array of them. This counts in bytes, because Mesa 22 drops an index on a pointer
// that was cast from a struct to its first member.
INLINE local vec *part_at(local cvec *array, size_t i) {
  return (local vec *)((local uchar *)array + i * sizeof(vec));
}

// Memory keeps the parts interleaved.
INLINE cvec load_pairs(global const real *pairs) {
  const vec low = LOAD(pairs), high = LOAD(pairs + LANES);
#if LANES == 1
  return (cvec){low, high};
#else
  return (cvec){(vec)(low.even, high.even), (vec)(low.odd, high.odd)};
#endif
}

// The two vectors that hold z in memory, as .re and .im.
INLINE cvec interleave(cvec z) {
#if LANES == 1
  return z;
#else
  return (cvec){PICK(z.re, z.im, IN_TURN, 0), PICK(z.re, z.im, IN_TURN, 1)};
#endif
}

INLINE void store_pairs(cvec z, global real *pairs, bool stream) {
  z = interleave(z);
  put(z.re, pairs, stream);
  put(z.im, pairs + LANES, stream);
}
