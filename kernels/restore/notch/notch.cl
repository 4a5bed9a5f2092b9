// Periodic noise that is not the same all over the image.
#pragma once

#include "image/border.cl"

enum { FLOOR_RANK = 7, RIDGE_REACH = 5, LINE_REACH = 15 };

INLINE float power_at(global const float *powers, uint width, uint height, float2 bin) {
  return powers[(ulong)border_index((int)rint(bin.y), height, BORDER_WRAP) * width +
                border_index((int)rint(bin.x), width, BORDER_WRAP)];
}

// Keeps the part of each bin that stands above the floor: a low rank among 25 bins around it. Edges
// make ridges through zero frequency, so with `spare_ridges` a bin must top its radial neighbours
// too.
KERNEL keep_peaks(global float2 *spectrum, global const float *powers, uint width, uint height,
                  float lowest, uint spare_ridges) {
  const uint bins = width / 2 + 1;
  EACH_IN_ROWS (x, bins, LANES, y, height) {
    vec ranked[FLOOR_RANK];
    UNROLLED (int r = 0; r < FLOOR_RANK; r++) ranked[r] = INFINITY;
    for (int i = -2; i <= 2; i++) {
      global const float *row =
          powers + (ulong)border_index((int)y + i * (int)height / 50, height, BORDER_WRAP) * width;
      for (int j = -2; j <= 2; j++) {
        vec value = load_bordered(row, (int)x + j * (int)width / 50, width, BORDER_WRAP);
        UNROLLED (int r = 0; r < FLOOR_RANK; r++) {
          const vec least = lesser(ranked[r], value);
          value = greater(ranked[r], value);
          ranked[r] = least;
        }
      }
    }
    float floors[LANES];
    STORE(ranked[FLOOR_RANK - 1], floors);
    for (uint lane = 0; lane < LANES && x + lane < bins; lane++) {
      const float2 bin = (float2)(x + lane, signed_bin(y, height)),
                   frequency = bin / (float2)(width, height);
      const float own = powers[y * width + x + lane] + 1e-20f;
      float ground = floors[lane];
      if (spare_ridges && 1.5f * ground < own) {
        const float2 step = bin * (RIDGE_REACH / (sqrt(dot(bin, bin)) + 1e-6f));
        ground = max(ground, min(power_at(powers, width, height, bin + step),
                                 power_at(powers, width, height, bin - step)));
      }
      const float ratio = 1.5f * ground / own;
      spectrum[y * bins + x + lane] *=
          max(0.0f, 1 - ratio * ratio) *
          clamp(4 * sqrt(dot(frequency, frequency)) / lowest - 1, 0.0f, 1.0f);
    }
  }
}

typedef struct {
  vec sum, squares;
} moments;

INLINE void tally(moments *m, vec value) {
  m->sum += value;
  m->squares += value * value;
}

INLINE vec variance_of_two_lines(moments a, moments b) {
  const float share = 0.5f / (2 * LINE_REACH + 1);
  const vec mean = (a.sum + b.sum) * share;
  return (a.squares + b.squares) * share - mean * mean;
}

// 1 where the noise is there to be removed. It falls to 0 where the image, along some strip two
// pixels wide, varies far less than the noise would make it: in margins, and in clipped areas.
KERNEL presence(global const float *image, global const float *noise, global float *result,
                uint width, uint height) {
  ONE_IN_ROWS (x, width, y) {
    const vec centre = load_bordered(image + y * width, x, width, BORDER_MIRROR);
    vec least = 1;
    for (int down = 0; down < 2; down++) {
      moments seen[3] = {0}, expected[3] = {0};
      UNROLLED (int side = 0; side < 3; side++)
        for (int along = -LINE_REACH; along <= LINE_REACH; along++) {
          const ulong row =
              (ulong)border_index((int)y + (down ? along : side - 1), height, BORDER_MIRROR) *
              width;
          const int column = (int)x + (down ? side - 1 : along);
          tally(seen + side, load_bordered(image + row, column, width, BORDER_MIRROR) - centre);
          tally(expected + side, load_bordered(noise + row, column, width, BORDER_MIRROR));
        }
      UNROLLED (int side = 0; side < 3; side += 2)
        least =
            lesser(least, (variance_of_two_lines(seen[1], seen[side]) + 1e-6f) /
                              (0.25f * variance_of_two_lines(expected[1], expected[side]) + 1e-6f));
    }
    store_within(least * least, result + y * width, x, width);
  }
}
