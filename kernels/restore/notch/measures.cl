// What tells noise from a picture, pixel by pixel.
#pragma once

#include "image/stencils.cl"
#include "restore/notch/views.h"

KERNEL simplicity(global const float *plane, global const float *noise, global float *result,
                  picture size, uint at_edges) {
  EACH_VECTOR (size) {
    vec before = 0, after = 0, edge = 0;
    UNROLLED (int down = 0; down < 2; down++) {
      const vec slope = beside(plane, size, x, y) - beside(plane, size, x - !down, y - down);
      const vec left = slope - beside(noise, size, x, y) + beside(noise, size, x - !down, y - down);
      before += slope * slope;
      after += left * left;
      edge += (slope - left) * (slope - left);
    }
    before = sqrt(before);
    after = sqrt(after);
    store_within((before - after) / (before + after + 0.002f) * (at_edges ? edge : (vec)1),
                 result + y * size.width, x, size.width);
  }
}

KERNEL bends(global const float *plane, global float *result, picture size) {
  EACH_VECTOR (size) {
    const vec bend = beside(plane, size, x - 2, y) + beside(plane, size, x + 2, y) -
                     4 * (beside(plane, size, x - 1, y) + beside(plane, size, x + 1, y)) +
                     6 * beside(plane, size, x, y);
    store_within(greater(-1, lesser(1000 * bend, 1)), result + y * size.width, x, size.width);
  }
}

KERNEL median_across(global const float *plane, global float *result, picture size) {
  EACH_VECTOR (size) {
    vec lowest[MEDIAN_REACH + 1];
    UNROLLED (int rank = 0; rank <= MEDIAN_REACH; rank++) lowest[rank] = INFINITY;
    for (int i = -MEDIAN_REACH; i <= MEDIAN_REACH; i++) {
      vec value = beside(plane, size, x + i, y);
      UNROLLED (int rank = 0; rank <= MEDIAN_REACH; rank++) {
        const vec least = lesser(lowest[rank], value);
        value = greater(lowest[rank], value);
        lowest[rank] = least;
      }
    }
    store_within(lowest[MEDIAN_REACH], result + y * size.width, x, size.width);
  }
}
