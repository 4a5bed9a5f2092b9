// A smooth fill of unknown pixels: sums and counts go up a pyramid, and means come back down.
// A level is its channels' planes and then the plane of counts; level 0 has the mask instead.
//
// Masks can be as random as noise, so these kernels choose between values without branching.
#pragma once

#include "common/complex.cl"
#include "image/border.cl"

INLINE float unless(uchar flag, float value, float otherwise) {
  const uint mask = -(uint)(flag != 0);
  return as_float((as_uint(value) & ~mask) | (as_uint(otherwise) & mask));
}

KERNEL seed(SPAN(const uchar, image), global const uchar *unknown, SPAN(float, planes), picture p,
            uint channels) {
  OPEN(planes);
  OPEN(image);
  const ulong area = (ulong)p.width * p.height;
  const float white = white_level(p.type);
  for (uint c = 0; c < channels; c++)
    EACH (i, area)
      planes[c * area + i] =
          unless(unknown[i], read_sample(image, i * p.channels + c, p.type) / white, 0);
}

KERNEL halve(global const float *fine, global const uchar *unknown, global float *coarse, picture p,
             uint is_first) {
  const uint width = (p.width + 1) / 2, height = (p.height + 1) / 2;
  for (uint c = 0; c <= p.channels; c++, fine += (ulong)p.width * p.height) {
    const bool from_mask = is_first && c == p.channels;
    EACH_IN_ROWS (x, width, LANES, y, height) {
      global float *sums = coarse + (c * height + y) * width;
      if (!from_mask && 2 * (x + LANES) <= p.width && 2 * y + 1 < p.height) {
        const cvec pairs = add(load_pairs(fine + 2 * y * p.width + 2 * x),
                               load_pairs(fine + (2 * y + 1) * p.width + 2 * x));
        STORE(pairs.re + pairs.im, sums + x);
        continue;
      }
      for (ulong own = x; own < min(x + LANES, (ulong)width); own++) {
        float sum = 0;
        UNROLLED (uint i = 0; i < 4; i++) {
          const ulong column = 2 * own + i % 2, row = 2 * y + i / 2, at = row * p.width + column;
          if (column < p.width && row < p.height) sum += from_mask ? !unknown[at] : fine[at];
        }
        sums[own] = sum;
      }
    }
  }
}

// An unknown pixel takes the 3 × 3 mean of the level above, doubled in size.
KERNEL refine(global float *fine, global const uchar *unknown, global const float *coarse,
              picture p, uint is_first, uint is_top) {
  const uint width = (p.width + 1) / 2, height = (p.height + 1) / 2;
  const ulong area = (ulong)p.width * p.height;
  EACH_IN_ROWS (x, p.width, 1, y, p.height) {
    const ulong at = y * p.width + x;
    const float count = is_first ? !unknown[at] : fine[p.channels * area + at],
                share = 1 / max(count, 1.0f);
    const uint beside = clamp((int)(x / 2 + x % 2 * 2) - 1, 0, (int)width - 1),
               next = clamp((int)(y / 2 + y % 2 * 2) - 1, 0, (int)height - 1);
    for (uint c = 0; c < p.channels; c++) {
      global const float *near = coarse + (c * height + y / 2) * width,
                         *far = coarse + ((ulong)c * height + next) * width;
      const float mean =
          is_top ? 0
                 : (4 * near[x / 2] + 2 * (near[beside] + far[x / 2]) + far[beside]) * (1.0f / 9);
      fine[c * area + at] = unless(count == 0, fine[c * area + at] * share, mean);
    }
  }
}

// The planes where pixels are missing, and the image itself elsewhere.
KERNEL merge(SPAN(const uchar, original), SPAN(const uchar, missing), global const float *planes,
             SPAN(uchar, image), picture p, uint type) {
  OPEN(original);
  OPEN(missing);
  OPEN(image);
  const ulong area = (ulong)p.width * p.height;
  const float white = white_level(type), known_white = white_level(p.type);
  for (uint c = 0; c < p.channels; c++)
    EACH (i, area) {
      const float known = read_sample(original, i * p.channels + c, p.type);
      write_sample(
          image, i * p.channels + c, type,
          unless(missing[i] | isnan(known), type == p.type ? known : known / known_white * white,
                 planes[c * area + i] * white));
    }
}
