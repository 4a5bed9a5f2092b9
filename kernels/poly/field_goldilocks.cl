// What the two forms of the Goldilocks field share. Neither reduces between levels.
#pragma once

INLINE void split(element *a, element *b, twiddle w, field f) {
  const element turned = times(*b, w, f);
  *b = minus(*a, turned, f);
  *a = plus(*a, turned, f);
}

INLINE void merge(element *a, element *b, twiddle w, field f) {
  const element difference = minus(*a, *b, f);
  *a = plus(*a, *b, f);
  *b = times(difference, w, f);
}

INLINE bool is_due(uint stage, bool inverse, field f) { return false; }
INLINE void before_splits(element *v, bool due, field f) {}
INLINE void after_merges(element *v, bool due, field f) {}

INLINE wvec lift(wvec x, bool narrow, bool has_sign, global const poly_field *given, field f) {
  return x;
}
INLINE wvec canonical_product(element x, twiddle w, field f) { return park(times(x, w, f), f); }
