/* A transform along one axis, as every algorithm sees it. */
#pragma once

#include "fft/tile.h"

/* Where sequences lie in a buffer; strides count reals. With `blocks`, only `item` applies. */
typedef struct {
  int buffer;
  size_t point, other, item;
  bool is_real;
  enum { TW_STRIDED, TW_BLOCK_ROWS, TW_BLOCK_COLUMNS } arrangement;
  tw_blocks blocks;
} tw_layout;

typedef enum {
  TW_AXIS_COMPLEX,
  TW_AXIS_FROM_REAL,
  TW_AXIS_TO_REAL,
  TW_AXIS_COSINE_II,
  TW_AXIS_COSINE_III
} tw_axis_kind;

/* `others` transforms of length n in each item of the batch. */
typedef struct {
  size_t n, others;
  tw_axis_kind kind;
  bool inverse; /* of the DFT inside; a cosine transform's is always forward */
  long double gain;
  long double first_gain; /* cosine transforms: a further factor on coefficient 0 */
  tw_layout from, to;
} tw_axis;

/* Packed complex scratch for `others` sequences of n points. */
tw_layout tw_axis_scratch(tw_schedule *schedule, size_t n, size_t others);

/* Every kind is a complex DFT, of half the length if it is real and even, between two
 * multiplications. */
static inline bool tw_axis_is_packed(const tw_axis *axis) {
  return (axis->kind == TW_AXIS_FROM_REAL || axis->kind == TW_AXIS_TO_REAL) && axis->n % 2 == 0;
}
static inline size_t tw_axis_inner_length(const tw_axis *axis) {
  return tw_axis_is_packed(axis) ? axis->n / 2 : axis->n;
}
static inline size_t tw_axis_inputs(const tw_axis *axis) {
  return axis->kind == TW_AXIS_TO_REAL ? axis->n / 2 + 1 : axis->n;
}
static inline size_t tw_axis_outputs(const tw_axis *axis) {
  return axis->kind == TW_AXIS_FROM_REAL ? axis->n / 2 + 1 : axis->n;
}
bool tw_axis_has_weights(const tw_axis *axis, bool after);

/* Adds `count` factors for before or after the inner DFT, each times `gain`; with `chirp_length`,
 * also times Bluestein's chirp for a DFT of that length. */
void tw_axis_add_weights(tw_table *table, const tw_axis *axis, bool after, size_t count,
                         long double gain, size_t chirp_length);

/* What Bluestein's method convolves with: the chirp, wrapped to `padded` and divided by that. */
tw_span tw_padded_chirp(tw_schedule *schedule, size_t n, size_t padded, bool inverse);
