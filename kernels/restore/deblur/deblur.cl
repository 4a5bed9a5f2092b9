// The steps of the ADMM deblurring in host/restore/deblur/deblur.c. The planes wrap around, and
// their width is a whole number of vectors.
#pragma once

#include "image/border.cl"
#include "restore/deblur/deblur.h"

typedef struct {
  uint width, height;
  int x, y;
} place;

INLINE vec near(global const float *plane, place at, int dy, int dx) {
  const int y = at.y + dy < 0 ? at.height - 1 : at.y + dy == at.height ? 0 : at.y + dy;
  return load_bordered(plane + (ulong)y * at.width, at.x + dx, at.width, BORDER_WRAP);
}

#define EACH_PLACE(grid)                              \
  const ulong area = (ulong)grid.width * grid.height; \
  EACH_IN_ROWS (x, grid.width, LANES, y, grid.height)
#define PLACE(grid) ((place){grid.width, grid.height, x, y})

// The gradient and half the Hessian.
INLINE void derivatives(global const float *image, place at, vec *d) {
  const vec centre = near(image, at, 0, 0), below = near(image, at, 1, 0),
            right = near(image, at, 0, 1);
  d[0] = below - centre;
  d[1] = right - centre;
  d[2] = centre - (below + near(image, at, -1, 0)) / 2;
  d[3] = centre - (right + near(image, at, 0, -1)) / 2;
  d[4] = (near(image, at, 1, 1) - below - d[1]) * M_SQRT1_2_F;
}

// The image, then a margin that fades from its last row and column to its first.
KERNEL surround(global const float *seen, global float *plane, deblur_grid grid) {
  EACH_IN_ROWS (x, grid.width, 1, y, grid.height) {
    const uint last_x = min((uint)x, grid.seen_width - 1),
               last_y = min((uint)y, grid.seen_height - 1);
    const float across = smoothstep(0.0f, grid.width - grid.seen_width + 1.0f, (float)(x - last_x));
    const float down = smoothstep(0.0f, grid.height - grid.seen_height + 1.0f, (float)(y - last_y));
    global const float *row = seen + (ulong)last_y * grid.seen_width;
    plane[y * grid.width + x] =
        mix(mix(row[last_x], row[0], across), mix(seen[last_x], seen[0], across), down);
  }
}

// What the blurred estimate is drawn to: the data where there is any.
INLINE vec fitted(global const float *data, vec pull, place at, deblur_grid grid) {
  const vec seen =
      (LOAD(data + (ulong)at.y * at.width + at.x) + DEBLUR_MU * pull) / (1 + DEBLUR_MU);
  float columns[LANES];
  UNROLLED (int i = 0; i < LANES; i++) columns[i] = at.x + i;
  return LOAD(columns) < (at.y < grid.seen_height ? (float)grid.seen_width : 0.0f) ? seen : pull;
}

// The split variable less its multiplier, for derivative k.
#define TARGET(k, dy, dx) \
  (near(slack + k * area, at, dy, dx) * (2 * near(slack + DERIVATIVES * area, at, dy, dx) - 1))

KERNEL right_sides(global const float *data, global const float *pull, global const float *slack,
                   global float *sides, deblur_grid grid, uint has_slack) {
  EACH_PLACE (grid) {
    const place at = PLACE(grid);
    const ulong i = y * grid.width + x;
    STORE(2 * fitted(data, LOAD(pull + i), at, grid) - LOAD(pull + i), sides + i);
    vec sum = 0;
    if (has_slack) {
      sum = TARGET(0, -1, 0) - TARGET(0, 0, 0) + TARGET(1, 0, -1) - TARGET(1, 0, 0);
      sum += TARGET(2, 0, 0) - (TARGET(2, -1, 0) + TARGET(2, 1, 0)) / 2;
      sum += TARGET(3, 0, 0) - (TARGET(3, 0, -1) + TARGET(3, 0, 1)) / 2;
      sum +=
          (TARGET(4, -1, -1) - TARGET(4, -1, 0) - TARGET(4, 0, -1) + TARGET(4, 0, 0)) * M_SQRT1_2_F;
    }
    STORE(sum, sides + area + i);
  }
}

// From the right sides' spectra to those of the blurred estimate and of the estimate.
KERNEL solve(global float2 *spectra, global const float2 *gains, global const float *across,
             global const float *down, deblur_grid grid, float rho, float curvature) {
  const uint bins = grid.width / 2 + 1;
  const ulong area = (ulong)bins * grid.height;
  EACH_IN_ROWS (x, bins, 1, y, grid.height) {
    const ulong i = y * bins + x;
    const float2 h = gains[i], a = spectra[i], b = spectra[area + i];
    const float roughness = across[x] + down[y];
    const float scale =
        1 / (DEBLUR_MU * (h.x * h.x + h.y * h.y) + rho * roughness * (1 + curvature * roughness));
    const float re = (DEBLUR_MU * (h.x * a.x + h.y * a.y) + rho * b.x) * scale;
    const float im = (DEBLUR_MU * (h.x * a.y - h.y * a.x) + rho * b.y) * scale;
    spectra[i] = (float2)(h.x * re - h.y * im, h.x * im + h.y * re);
    spectra[area + i] = (float2)(re, im);
  }
}

// Also measures the estimate's roughness, into the plane that held the blurred estimate.
KERNEL update_pull(global const float *data, global float *pull, global float *estimates,
                   deblur_grid grid) {
  EACH_PLACE (grid) {
    const ulong i = y * grid.width + x;
    vec d[DERIVATIVES], squares = 0;
    STORE(LOAD(pull + i) + DEBLUR_RELAX * (LOAD(estimates + i) -
                                           fitted(data, LOAD(pull + i), PLACE(grid), grid)),
          pull + i);
    derivatives(estimates + area, PLACE(grid), d);
    UNROLLED (int k = 0; k < DERIVATIVES; k++) squares += d[k] * d[k];
    STORE(sqrt(squares), estimates + i);
  }
}

// The slack is five planes q and one s: the split variables are s q, their multipliers (1 - s) q.
KERNEL update_slack(global float *slack, global const float *estimates, deblur_grid grid,
                    uint has_slack) {
  EACH_PLACE (grid) {
    global float *own = slack + y * grid.width + x;
    vec d[DERIVATIVES], squares = 0, roughness = 0;
    UNROLLED (int i = 0; i < 9; i++)
      roughness += near(estimates, PLACE(grid), i / 3 - 1, i % 3 - 1);
    derivatives(estimates + area, PLACE(grid), d);
    UNROLLED (int k = 0; k < DERIVATIVES; k++) {
      vec q = DEBLUR_RELAX * d[k];
      if (has_slack)
        q += LOAD(own + k * area) * (1 - DEBLUR_RELAX * LOAD(own + DERIVATIVES * area));
      STORE(q, own + k * area);
      squares += q * q;
    }
    const vec threshold = DEBLUR_THRESHOLD * 2 * DEBLUR_EDGE / (DEBLUR_EDGE + roughness / 9);
    STORE(greater(0, 1 - threshold / (sqrt(squares) + 1e-12f)), own + DERIVATIVES * area);
  }
}
