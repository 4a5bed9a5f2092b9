// Neighbours on a tile's grid, which wraps around and is a whole number of vectors wide.
#pragma once

#include "image/border.cl"
#include "restore/deblur/deblur.h"

// The offsets of a vector's own row and column, with those before and after them.
typedef struct {
  ulong rows[3], columns[3];
} place;

INLINE place place_at(deblur_tile tile, ulong x, ulong y) {
  return (place){{((y ? y : tile.height) - 1) * tile.width, y * tile.width,
                  y + 1 < tile.height ? (y + 1) * tile.width : 0},
                 {(x ? x : tile.width) - LANES, x, x + LANES < tile.width ? x + LANES : 0}};
}

#define SHIFTED(i, by) (i + by)

INLINE vec near(global const float *plane, place at, int dy, int dx) {
  global const float *row = plane + at.rows[1 + dy];
#if LANES > 1
  const vec own = LOAD(row + at.columns[1]), other = LOAD(row + at.columns[1 + dx]);
  return dx < 0 ? PICK(other, own, SHIFTED, LANES - 1) : dx ? PICK(own, other, SHIFTED, 1) : own;
#else
  return row[at.columns[1 + dx]];
#endif
}

#define EACH_PLACE(tile) EACH_IN_ROWS (x, tile.width, LANES, y, tile.height)

INLINE ulong area_of(deblur_tile tile) { return (ulong)tile.width * tile.height; }

// The nearest value that the data allow.
INLINE vec allowed(vec value, global const float *bounds, ulong area) {
  return lesser(greater(value, LOAD(bounds)), LOAD(bounds + area));
}
