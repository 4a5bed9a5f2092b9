// Between an image and the tiles in which it is deblurred.
#pragma once

#include "image/border.cl"
#include "restore/deblur/deblur.h"

INLINE float component_at(global const uchar *image, picture p, deblur_tile tile,
                          const deblur_component *part, uint x, uint y, bool *is_clipped) {
  const ulong at = ((ulong)(tile.top + y) * p.width + tile.left + x) * p.channels + part->first;
  const float unit = 1 / white_level(p.type);
  float sum = 0;
  *is_clipped = true;
  UNROLLED (uint c = 0; c < 3; c++) {
    if (c >= part->count) break;
    const float value = read_sample(image, at + c, p.type) * unit;
    sum += part->weights[c] * (value - part->mean);
    *is_clipped &= value >= part->clipped;
  }
  return sum;
}

// The margin fades from the last row and column to the first.
ROUTINE float faded(global const uchar *image, picture p, deblur_tile tile,
                    const deblur_component *part, uint x, uint y) {
  const uint last_x = min(x, tile.seen_width - 1), last_y = min(y, tile.seen_height - 1);
  const float across = smoothstep(0.0f, tile.width - tile.seen_width + 1.0f, (float)(x - last_x));
  const float down = smoothstep(0.0f, tile.height - tile.seen_height + 1.0f, (float)(y - last_y));
  float sum = 0;
  bool is_clipped;
  ROLLED (int corner = 0; corner < 4; corner++) {
    const float weight = (corner % 2 ? across : 1 - across) * (corner / 2 ? down : 1 - down);
    if (weight > 0)
      sum += weight * component_at(image, p, tile, part, corner % 2 ? 0 : last_x,
                                   corner / 2 ? 0 : last_y, &is_clipped);
  }
  return sum;
}

KERNEL cut_tile(SPAN(const uchar, image), SPAN(float, plane), global float *bounds, picture p,
                deblur_tile tile, deblur_component part) {
  OPEN(image);
  OPEN(plane);
  const ulong area = (ulong)tile.width * tile.height;
  EACH_IN_ROWS (x, tile.width, 1, y, tile.height) {
    const ulong i = y * tile.width + x;
    const bool is_seen = x < tile.seen_width && y < tile.seen_height;
    bool is_open = true;
    const float value = is_seen ? component_at(image, p, tile, &part, x, y, &is_open)
                                : faded(image, p, tile, &part, x, y);
    plane[i] = value;
    bounds[i] = is_seen ? value : -DEBLUR_UNBOUNDED;
    bounds[area + i] = is_open ? DEBLUR_UNBOUNDED : value;
  }
}

KERNEL paste_tile(SPAN(const float, planes), SPAN(uchar, image), ulong plane_step, picture p,
                  deblur_tile tile, deblur_mixture mixture) {
  OPEN(planes);
  OPEN(image);
  const float white = white_level(p.type);
  planes += (ulong)(mixture.top - tile.top) * tile.width + mixture.left - tile.left;
  EACH_IN_ROWS (x, mixture.width, 1, y, mixture.height) {
    const ulong at = ((mixture.top + y) * p.width + mixture.left + x) * p.channels + mixture.first;
    float values[3];
    UNROLLED (uint k = 0; k < 3; k++)
      values[k] = k < mixture.count ? planes[k * plane_step + y * tile.width + x] : 0;
    UNROLLED (uint c = 0; c < 3; c++) {
      float sum = 0;
      UNROLLED (uint k = 0; k < 3; k++) sum += mixture.weights[3 * c + k] * values[k];
      if (c < mixture.count) write_sample(image, at + c, p.type, (sum + mixture.mean) * white);
    }
  }
}
