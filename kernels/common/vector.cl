// Vectors of LANES values, and `real`, which is double when DOUBLE is set.
#pragma once

#include "common/shape.cl"

#if DOUBLE
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
#define REAL double
#else
#define REAL float
#endif

#if LANES == 1
#define VECTOR(type) type
#define LOAD(address) (*(address))
#define STORE(value, address) (*(address) = (value))
#else
#define VECTOR(type) JOIN(type, LANES)
#define LOAD(address) VECTOR(vload)(0, address)
#define STORE(value, address) VECTOR(vstore)(value, 0, address)
#endif
#define CONVERT(type, value) JOIN(convert_, VECTOR(type))(value)
#define REINTERPRET(type, value) JOIN(as_, VECTOR(type))(value)

typedef REAL real;
typedef JOIN(REAL, 2) real2;
typedef VECTOR(REAL) vec;

// Transposes LANES vectors in place. Each round moves one bit of the lane number into the row's.
#if LANES == 1
#define TRANSPOSE(type, rows)
#else
#define TRANSPOSE(type, rows)                                              \
  UNROLL for (int bit = 1; bit < LANES; bit *= 2) {                        \
    type moved[LANES];                                                     \
    UNROLL for (int i = 0; i < LANES / 2; i++) {                           \
      moved[i] = (type)(rows[2 * i].even, rows[2 * i + 1].even);           \
      moved[i + LANES / 2] = (type)(rows[2 * i].odd, rows[2 * i + 1].odd); \
    }                                                                      \
    UNROLL for (int i = 0; i < LANES; i++) rows[i] = moved[i];             \
  }
#endif

// A store at any alignment, which bypasses the cache when asked to and able to.
INLINE void put(vec value, global real *address, bool stream) {
  if (stream)
    STREAM(value, (global vec *)address);
  else
    STORE(value, address);
}

INLINE bool vector_aligned(global const void *address) {
  return (size_t)address % sizeof(vec) == 0;
}
