/* What the host tells the notch kernels. The reference reads the same descriptions. */
#pragma once

#include "image/picture.h"

typedef struct {
  u32 left, top, width, height;
} rectangle;

/* Part of an image, as its first few `planes`. If `transposed`, x runs down the image. */
typedef struct {
  picture image;
  rectangle part;
  u32 planes, transposed;
} notch_view;

/* Square tiles, each of `planes` planes. Their spectra have side / 2 + 1 bins in a row. */
typedef struct {
  u32 side, count, planes;
} tile_set;

/* A table of residues has a row for each tone, and a column for each level of the pattern. */
enum { RESIDUE_TONES = 24, RESIDUE_LEVELS = 48 };
typedef struct {
  float least_tone, tone_scale, least_level, level_scale;
} residue_axes;

/* A picture's own power is judged from five frequencies on the way to zero. Number i lies at this
 * many twentieths of a bin's own. */
enum { RAY_STEPS = 5 };
#define RAY_TWENTIETHS(i) (5 + 3 * (i))
#define ON_RAY(k, i) (((k)*RAY_TWENTIETHS(i) + ((k) < 0 ? -9 : 9)) / 20)

typedef struct {
  u32 carrier_count, is_halftone;
  float ray_gains[RAY_STEPS]; /* from the power there to the most that the picture has here */
  float sidebands[2];         /* of the carriers' power, at most: in brightness, and in colour */
} tile_filter;

/* The columns on each side that a streak is compared with. */
enum { MEDIAN_REACH = 7 };
