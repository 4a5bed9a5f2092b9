// Moving runs of blocks between an image's planes and a tile; inpaint.cl has the method.
#pragma once

#include "common/complex.cl"
#include "image/border.cl"

#define HALF (SIDE / 2)
#define BINS (HALF + 1)

typedef struct {
  uint width, height, channels, columns;
  int left[LANES], top[LANES];
  uint live;
  int first_inside, end_inside;  // the columns that lie within the image in every lane
} runs;

// The runs from number `first` of `count`. Lanes that have none repeat the last.
INLINE void find_runs(runs *r, picture p, uint columns, global const int2 *corners, uint first,
                      uint count, int2 shift) {
  *r = (runs){p.width,
              p.height,
              p.channels,
              columns,
              .live = min(count - first, (uint)LANES),
              .end_inside = columns};
  ROLLED (uint lane = 0; lane < LANES; lane++) {
    const int2 corner = corners[min(first + lane, count - 1)] - shift;
    r->left[lane] = corner.x;
    r->top[lane] = corner.y;
    r->first_inside = max(r->first_inside, -corner.x);
    r->end_inside = min(r->end_inside, (int)p.width - corner.x);
  }
}

// The tile is [channel][bin][column], and holds the pixels where their transforms will be.
INLINE local cvec *bin_row(local cvec *tile, const runs *r, uint channel, uint bin) {
  return tile + (channel * BINS + bin) * (r->columns + 1);
}

// Pixel rows 2j and 2j + 1 are the two parts of bin row j.
INLINE local vec *pixel_row(local cvec *tile, const runs *r, uint channel, uint y) {
  return part_at(bin_row(tile, r, channel, y / 2), y % 2);
}

INLINE bool is_inside(const runs *r, int column) {
  return column >= r->first_inside && column + LANES <= r->end_inside;
}

INLINE void load_pixels(local cvec *tile, const runs *r, global const float *image, uint channel) {
  image += (ulong)channel * r->width * r->height;
  for (uint y = 0; y < SIDE; y++) {
    global const float *rows[LANES];
    ROLLED (uint lane = 0; lane < LANES; lane++)
      rows[lane] = image +
                   (long)border_index(r->top[lane] + (int)y, r->height, BORDER_MIRROR) * r->width +
                   r->left[lane];
    SHARE (v, r->columns / LANES) {
      const int x = v * LANES;
      local vec *target = pixel_row(tile, r, channel, y) + 2 * x;
      vec block[LANES];
      if (is_inside(r, x)) {
        UNROLLED (uint lane = 0; lane < LANES; lane++) block[lane] = LOAD(rows[lane] + x);
      } else {
        vec edge[LANES];
        ROLLED (uint lane = 0; lane < LANES; lane++)
          edge[lane] =
              load_bordered(rows[lane] - r->left[lane], r->left[lane] + x, r->width, BORDER_MIRROR);
        UNROLLED (uint lane = 0; lane < LANES; lane++) block[lane] = edge[lane];
      }
      TRANSPOSE(vec, block);
      UNROLLED (uint i = 0; i < LANES; i++) target[2 * i] = block[i];
    }
  }
}

ROUTINE void add_at_edge(vec value, global float *row, int x, int width) {
  if (x > -LANES && x < width)
    store_within(load_bordered(row, x, width, BORDER_EDGE) + value, row, x, width);
}

INLINE void add_pixels(local cvec *tile, const runs *r, global float *velocity, uint channel) {
  velocity += (ulong)channel * r->width * r->height;
  for (uint y = 0; y < SIDE; y++) {
    global float *rows[LANES];
    uint present = 0;
    ROLLED (uint lane = 0; lane < LANES; lane++) {
      const int row = r->top[lane] + y;
      rows[lane] = velocity + (long)row * r->width + r->left[lane];
      present |= (lane < r->live && row >= 0 && row < r->height) << lane;
    }
    SHARE (v, (r->columns - SIDE) / LANES) {
      const int x = HALF + v * LANES;
      local const vec *source = pixel_row(tile, r, channel, y) + 2 * x;
      vec block[LANES];
      UNROLLED (uint i = 0; i < LANES; i++) block[i] = source[2 * i];
      TRANSPOSE(vec, block);
      if (present == (1 << LANES) - 1 && is_inside(r, x)) {
        UNROLLED (uint lane = 0; lane < LANES; lane++)
          STORE(LOAD(rows[lane] + x) + block[lane], rows[lane] + x);
      } else {
        UNROLLED (uint lane = 0; lane < LANES; lane++)
          if (present >> lane & 1)
            add_at_edge(block[lane], rows[lane] - r->left[lane], r->left[lane] + x, r->width);
      }
    }
  }
}

// Asks for one of the runs' SIDE × LANES rows, to be there when the arithmetic is done.
INLINE void prefetch_row(const runs *r, global const float *planes, uint channel, uint number) {
  const uint lane = number % LANES, y = number / LANES, floats_in_a_line = 16;
  planes += ((long)channel * r->height + r->top[lane] + y) * r->width + r->left[lane];
  ROLLED (uint x = 0; x <= r->columns && y < SIDE; x += floats_in_a_line) PREFETCH(planes + x);
}
