/* The settings of the deblurring, for the kernels, the host and the reference. */
#pragma once

#include "common/types.h"

#define DEBLUR_MU 0.15f        /* ADMM's weight on agreeing with the blurred estimate */
#define DEBLUR_RELAX 1.7f      /* over-relaxation */
#define DEBLUR_THRESHOLD 0.04f /* what the derivatives shrink by */
#define DEBLUR_EDGE 0.05f      /* roughness well above this is an edge, and shrinks less */

enum { DERIVATIVES = 5 };

/* The image lies at the top left of a larger grid, whose other pixels are unknown. */
typedef struct {
  u32 width, height, seen_width, seen_height;
} deblur_grid;
