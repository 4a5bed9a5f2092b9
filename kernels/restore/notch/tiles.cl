// Overlapping tiles, and the Wiener filter on their spectra. Sides are multiples of every vector.
#pragma once

#include "common/complex.cl"
#include "image/sums.cl"
#include "restore/notch/views.h"

// LANES pixels from (x, y), with `outside` for those beyond the plane.
INLINE vec pixels_or(float outside, global const float *plane, picture size, int x, int y) {
  if (y < 0 || y >= size.height) return outside;
  plane += (ulong)y * size.width;
  if (x >= 0 && x + LANES <= size.width) return LOAD(plane + x);
  float values[LANES];
  ROLLED (int i = 0; i < LANES; i++)
    values[i] = x + i >= 0 && x + i < size.width ? plane[x + i] : outside;
  return LOAD(values);
}

// A group takes one plane of one tile.
KERNEL cut_tiles(global const float *planes, SPAN(const int2, corners), global const float *window,
                 SPAN(float, tiles), picture size, tile_set set) {
  OPEN(corners);
  OPEN(tiles);
  local float parts[THREADS * LANES];
  const int n = set.side;
  const int2 corner = corners[get_group_id(0) / set.planes];
  const int2 inside = min(corner + n, (int2)(size.width, size.height)) - max(corner, (int2)0);
  planes += get_group_id(0) % set.planes * (ulong)size.width * size.height;
  tiles += get_group_id(0) * n * n;
  vec sum = 0;
  SHARE_GRID (y, n, v, n / LANES)
    sum += pixels_or(0, planes, size, corner.x + v * LANES, corner.y + y);
  const float mean = group_sum(sum, parts) / max(inside.x * inside.y, 1);
  SHARE_GRID (y, n, v, n / LANES)
    STORE((pixels_or(mean, planes, size, corner.x + v * LANES, corner.y + y) - mean) *
              LOAD(window + v * LANES) * window[y],
          tiles + y * n + v * LANES);
}

// Any bin of a real transform, among those that it stores.
INLINE uint stored_bin(int kx, int ky, int n) {
  kx &= n - 1;
  return 2 * kx <= n ? (ky & (n - 1)) * (n / 2 + 1) + kx : (-ky & (n - 1)) * (n / 2 + 1) + n - kx;
}

INLINE vec powers_from(global const float2 *bins) {
  const cvec z = load_pairs((global const float *)bins);
  return z.re * z.re + z.im * z.im;
}

KERNEL tile_powers(global const float2 *spectra, global float *powers, int n, float gain) {
  const int bins = n / 2 + 1;
  spectra += get_group_id(0) * n * bins;
  powers += get_group_id(0) * n * bins;
  SHARE_GRID (y, n, v, n / 2 / LANES) {
    const int x = min((int)v * LANES + 1, bins - 1 - LANES);
    vec sum = 0;
    UNROLLED (int i = 0; i < 9; i++)
      sum += powers_from(spectra + ((y + i / 3 - 1) & (n - 1)) * bins + x + i % 3 - 1);
    if (LANES > 1 || v + 1 < n / 2) STORE(greater(sum * gain, 1e-10f), powers + y * bins + x);
  }
  // The first and last columns have neighbours that are not stored.
  SHARE_GRID (y, n, last, 2) {
    float sum = 0;
    UNROLLED (int i = 0; i < 9; i++) {
      const float2 z = spectra[stored_bin(last * n / 2 + i % 3 - 1, y + i / 3 - 1, n)];
      sum += z.x * z.x + z.y * z.y;
    }
    powers[y * bins + last * n / 2] = sum * gain > 1e-10f ? sum * gain : 1e-10f;
  }
}

// The most, in any plane, that a bin stands above its neighbours in every direction.
INLINE float prominence(global const float *powers, tile_set set, int2 k) {
  const int n = set.side;
  float most = 0;
  for (uint c = 0; c < set.planes; c++, powers += n * (n / 2 + 1)) {
    float around = 0;
    UNROLLED (int i = 0; i < 4; i++) {
      const int dx = i == 0 ? 4 : i == 1 ? 0 : i == 2 ? 3 : -3, dy = i == 0 ? 0 : i == 1 ? 4 : 3;
      const float both =
          powers[stored_bin(k.x + dx, k.y + dy, n)] * powers[stored_bin(k.x - dx, k.y - dy, n)];
      around = both > around ? both : around;
    }
    const float height = powers[stored_bin(k.x, k.y, n)] / sqrt(around);
    most = height > most ? height : most;
  }
  return most;
}

// For each tile: how surely it has the pattern, and the carriers' power.
KERNEL tile_presence(global const float *powers, global const int2 *carriers,
                     global float2 *presence, tile_set set, tile_filter f) {
  const uint tile = get_global_id(0), area = set.side * (set.side / 2 + 1);
  if (tile >= set.count) return;
  powers += (ulong)tile * set.planes * area;
  float most = 0, sum = 0;
  for (uint i = 0; i < f.carrier_count; i++) {
    const int2 k = carriers[i];
    float height = prominence(powers, set, k);
    if (f.is_halftone && height > most)
      height = fmin(height, prominence(powers, set, (int2)(-k.y, k.x)));
    most = height > most ? height : most;
    for (uint c = 0; c < set.planes; c++) sum += powers[c * area + stored_bin(k.x, k.y, set.side)];
  }
  presence[tile] = (float2)(clamp((most - 2.5f) / 2.5f, 0.0f, 1.0f), sum);
}

KERNEL keep_pattern(global float2 *spectra, global const float *powers, global const float *masks,
                    global const float2 *presence, tile_set set, tile_filter f) {
  const int n = set.side, bins = n / 2 + 1, in_colour = get_group_id(0) % set.planes > 0;
  const float2 present = presence[get_group_id(0) / set.planes];
  // An index into an argument that is known only at run time crashes Mesa 22.
  const float sidebands = (in_colour ? f.sidebands[1] : f.sidebands[0]) * present.y;
  global const float *wide = masks + (1 + in_colour) * n * bins;
  spectra += get_group_id(0) * n * bins;
  powers += get_group_id(0) * n * bins;
  SHARE_GRID (y, n, x, bins) {
    const uint at = y * bins + x;
    const int ky = signed_bin(y, n);
    float gain = 0;
    if (present.x > 0 && masks[at] + wide[at] > 0) {
      float own = INFINITY;
      UNROLLED (int i = 0; i < RAY_STEPS; i++) {
        const float bound =
            f.ray_gains[i] * powers[(ON_RAY(ky, i) & (n - 1)) * bins + ON_RAY(x, i)];
        own = bound < own ? bound : own;
      }
      const float inverse = 1 / powers[at], excess = 1 - own * inverse;
      const float faint = wide[at] * (sidebands * inverse < 1 ? sidebands * inverse : 1);
      gain = present.x * (masks[at] > faint ? masks[at] : faint) * (excess > 0 ? excess : 0);
    }
    spectra[at] *= gain;
  }
}

// The tiles are one row, half a tile apart, and the first begins half a tile before the plane.
KERNEL add_tiles(global const float *tiles, global const float *window, global float *planes,
                 picture size, tile_set set, int top) {
  const uint n = set.side, hop = n / 2;
  EACH_IN_ROWS (x, size.width, LANES, row, set.planes * n) {
    const int y = top + (int)(row % n);
    if (y < 0 || y >= size.height) continue;
    global const float *starting = tiles + ((x / hop + 1) * set.planes * n + row) * n + x % hop;
    global float *line = planes + (row / n * size.height + y) * size.width;
    const vec both = LOAD(starting) * LOAD(window + x % hop) +
                     LOAD(starting - set.planes * n * n + hop) * LOAD(window + x % hop + hop);
    store_within(load_bordered(line, x, size.width, BORDER_EDGE) + both * window[row % n], line, x,
                 size.width);
  }
}
