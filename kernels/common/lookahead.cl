// A CPU core waits for memory unless it asks ahead, and can have only a few requests open. So the
// requests for the next tile are spread evenly through the arithmetic on this one.
#pragma once

#include "common/shape.cl"

typedef struct {
  size_t first, second;  // two regions of the same length
  size_t done, pace;     // bytes so far, and for each look
} lookahead;

INLINE void plan_lookahead(lookahead *ahead, global const void *first, global const void *second,
                           uint bytes, uint looks) {
  const uint cache_line = 64;
  *ahead =
      (lookahead){(size_t)first, (size_t)second, 0, min((bytes + looks - 1) / looks, cache_line)};
}

INLINE void look_ahead(lookahead *ahead) {
  PREFETCH(ahead->first + ahead->done);
  PREFETCH(ahead->second + ahead->done);
  ahead->done += ahead->pace;
}
