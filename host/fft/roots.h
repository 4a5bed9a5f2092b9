/* Roots of unity in extended precision, so that every table is rounded only once. */
#pragma once

#include "runtime/plan.h"

typedef struct {
  long double re, im;
} tw_exact;

static inline tw_exact tw_exact_product(tw_exact a, tw_exact b) {
  return (tw_exact){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}
static inline tw_exact tw_exact_scaled(tw_exact a, long double factor) {
  return (tw_exact){a.re * factor, a.im * factor};
}

/* Two tables of about √n entries, whose products give all n roots. */
typedef struct {
  uint64_t order;
  unsigned shift;
  const tw_exact *coarse, *fine;
} tw_roots;

/* The powers of e^(-2πi/order), or of its conjugate. After a failure every power is 1. */
tw_roots tw_roots_make(tw_plan *plan, uint64_t order, bool conjugate);
void tw_roots_release(tw_plan *plan, const tw_roots *roots);

static inline tw_exact tw_root(const tw_roots *roots, uint64_t power) {
  if (!roots->coarse) return (tw_exact){1, 0};
  if (power >= roots->order) power %= roots->order;
  return tw_exact_product(roots->coarse[power >> roots->shift],
                          roots->fine[power & ((UINT64_C(1) << roots->shift) - 1)]);
}
