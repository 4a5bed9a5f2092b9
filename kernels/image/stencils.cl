// Small neighbourhoods of planes with mirrored borders; host/image/steps.h describes each.
#pragma once

#include "image/border.cl"

#define EACH_VECTOR(size) EACH_IN_ROWS (x, size.width, LANES, y, size.height)

INLINE vec beside(global const float *plane, picture size, int x, int y) {
  return load_bordered(plane + (ulong)border_index(y, size.height, BORDER_MIRROR) * size.width, x,
                       size.width, BORDER_MIRROR);
}

KERNEL laplace(SPAN(const float, plane), global float *result, picture size) {
  OPEN(plane);
  EACH_VECTOR (size)
    store_within(beside(plane, size, x - 1, y) + beside(plane, size, x + 1, y) +
                     beside(plane, size, x, y - 1) + beside(plane, size, x, y + 1) -
                     4 * beside(plane, size, x, y),
                 result + y * size.width, x, size.width);
}

// A work-item makes `run` rows. Those after its first follow by a running sum, which only a box
// that lies down the plane may ask for.
KERNEL box(SPAN(const float, plane), global float *result, picture size, int2 step, int reach,
           uint run) {
  OPEN(plane);
  const float share = 1.0f / (2 * reach + 1);
  EACH_IN_ROWS (x, size.width, LANES, piece, (size.height + run - 1) / run) {
    vec sum = 0;
    for (int i = -reach; i <= reach; i++)
      sum += beside(plane, size, x + i * step.x, piece * run + i * step.y);
    for (int y = piece * run, end = min(y + run, size.height);; y++) {
      store_within(sum * share, result + (ulong)y * size.width, x, size.width);
      if (y + 1 == end) break;
      sum += beside(plane, size, x, y + reach + 1) - beside(plane, size, x, y - reach);
    }
  }
}
