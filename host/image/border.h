#pragma once

#include <twiddle/image.h>

/* The index within [0, n) that stands for any i, or -1 for a zero. */
static inline ptrdiff_t tw_border_index(ptrdiff_t i, size_t length, tw_border border) {
  const ptrdiff_t n = (ptrdiff_t)length, period = border == TW_BORDER_WRAP ? n : 2 * n;
  if (i >= 0 && i < n) return i;
  if (border == TW_BORDER_ZERO) return -1;
  if (border == TW_BORDER_EDGE) return i < 0 ? 0 : n - 1;
  const ptrdiff_t at = (i % period + period) % period;
  return at < n ? at : period - 1 - at;
}
