/* Transforms along one axis, and the algorithms that can carry one out. */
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

/* Adds the steps of whichever algorithm suits. */
void tw_axis_schedule(tw_schedule *schedule, const tw_axis *axis);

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

/* one_pass.c: any kind whose inner DFT fits a tile, by itself or padded for Bluestein's method.
 * It alone can use blocks. The first function gives the tile's points, or 0. */
size_t tw_one_pass_points(const tw_schedule *schedule, const tw_axis *axis);
void tw_schedule_one_pass(tw_schedule *schedule, const tw_axis *axis);

/* folded.c: on a CPU, contiguous complex rows whose length, or padded length, is a multiple of the
 * lanes. The first function gives that length, or 0. */
size_t tw_folded_length(const tw_schedule *schedule, const tw_axis *axis);
void tw_schedule_folded(tw_schedule *schedule, const tw_axis *axis);

/* split.c: complex transforms of a smooth length, as a product of shorter ones. */
bool tw_split_is_faster(const tw_schedule *schedule, const tw_axis *axis);
void tw_schedule_split(tw_schedule *schedule, const tw_axis *axis);

/* long.c: all else, as element-wise steps around transforms that the above can do. */
void tw_schedule_long_real(tw_schedule *schedule, const tw_axis *axis);
void tw_schedule_long_chirp(tw_schedule *schedule, const tw_axis *axis);

/* Adds to the factors the spectrum of the chirp that Bluestein's method convolves with, padded and
 * divided by `padded`. */
void tw_add_chirp_spectrum(tw_schedule *schedule, size_t n, size_t padded, bool inverse);
