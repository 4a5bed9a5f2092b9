/* ADMM in its textbook form. The blurred estimate is split off as u and the derivatives as z, with
 * the scaled multipliers du and dz. */
#include <math.h>
#include <stdlib.h>

#include "reference/images.h"
#include "runtime/error.h"

typedef struct {
  int dy, dx;
  double weight;
} tap;

#define HALF_ROOT 0.70710678118654752440

/* The gradient, and half the Hessian. */
static const tap stencils[DERIVATIVES][4] = {
    {{1, 0, 1}, {0, 0, -1}},
    {{0, 1, 1}, {0, 0, -1}},
    {{0, 0, 1}, {1, 0, -0.5}, {-1, 0, -0.5}},
    {{0, 0, 1}, {0, 1, -0.5}, {0, -1, -0.5}},
    {{1, 1, HALF_ROOT}, {0, 0, HALF_ROOT}, {1, 0, -HALF_ROOT}, {0, 1, -HALF_ROOT}}};

typedef struct {
  double u, du, roughness, g[DERIVATIVES], z[DERIVATIVES], dz[DERIVATIVES];
} pixel;

typedef struct {
  deblur_grid grid;
  const float *seen;
  pixel *pixels;
  double complex *blurred, *estimate;
} solver;

static size_t beside(deblur_grid grid, size_t x, size_t y, int dx, int dy) {
  return (y + grid.height + (size_t)dy) % grid.height * grid.width +
         (x + grid.width + (size_t)dx) % grid.width;
}

static double fade(size_t i, size_t seen, size_t all) {
  const double t = i < seen ? 0 : (double)(i - seen + 1) / (double)(all - seen + 1);
  return t * t * (3 - 2 * t);
}

static void start(const solver *s) {
  const deblur_grid g = s->grid;
  TW_EACH_PIXEL (x, y, g) {
    const size_t column = x < g.seen_width ? x : g.seen_width - 1,
                 row = (y < g.seen_height ? y : g.seen_height - 1) * g.seen_width;
    const double across = fade(x, g.seen_width, g.width), down = fade(y, g.seen_height, g.height);
    s->pixels[y * g.width + x].u =
        (1 - down) * ((1 - across) * s->seen[row + column] + across * s->seen[row]) +
        down * ((1 - across) * s->seen[column] + across * s->seen[0]);
  }
}

static tw_status solve(const solver *s, const float complex *gains, double rho, double curvature) {
  const deblur_grid g = s->grid;
  const size_t bins = g.width / 2 + 1;
  TW_EACH_PIXEL (x, y, g) {
    const size_t i = y * g.width + x;
    s->blurred[i] = s->pixels[i].u - s->pixels[i].du;
    s->estimate[i] = 0;
    for (int k = 0; k < 4 * DERIVATIVES; k++) {
      const tap t = stencils[k / 4][k % 4];
      const pixel *source = &s->pixels[beside(g, x, y, -t.dx, -t.dy)];
      s->estimate[i] += t.weight * (source->z[k / 4] - source->dz[k / 4]);
    }
  }
  TW_TRY(tw_dft_grid(s->blurred, g.height, g.width, false));
  TW_TRY(tw_dft_grid(s->estimate, g.height, g.width, false));
  TW_EACH_PIXEL (x, y, g) {
    const size_t i = y * g.width + x;
    const double complex h = x < bins
                                 ? gains[y * bins + x]
                                 : conjf(gains[(g.height - y) % g.height * bins + g.width - x]);
    const double laplacian =
        4 - 2 * cos(2 * TW_PI * (double)x / g.width) - 2 * cos(2 * TW_PI * (double)y / g.height);
    s->estimate[i] =
        (DEBLUR_MU * conj(h) * s->blurred[i] + rho * s->estimate[i]) /
        (DEBLUR_MU * creal(h * conj(h)) + rho * (laplacian + curvature * laplacian * laplacian)) /
        g.width / g.height;
    s->blurred[i] = h * s->estimate[i];
  }
  TW_TRY(tw_dft_grid(s->blurred, g.height, g.width, true));
  return tw_dft_grid(s->estimate, g.height, g.width, true);
}

static void fit_data(const solver *s) {
  const deblur_grid g = s->grid;
  TW_EACH_PIXEL (x, y, g) {
    pixel *p = &s->pixels[y * g.width + x];
    const double q =
        DEBLUR_RELAX * creal(s->blurred[y * g.width + x]) + (1 - DEBLUR_RELAX) * p->u + p->du;
    p->u = x < g.seen_width && y < g.seen_height
               ? (s->seen[y * g.seen_width + x] + DEBLUR_MU * q) / (1 + DEBLUR_MU)
               : q;
    p->du = q - p->u;
  }
}

static void shrink_derivatives(const solver *s) {
  const deblur_grid g = s->grid;
  TW_EACH_PIXEL (x, y, g) {
    pixel *p = &s->pixels[y * g.width + x];
    p->roughness = 0;
    for (int k = 0; k < DERIVATIVES; k++) {
      p->g[k] = 0;
      for (const tap *t = stencils[k]; t < stencils[k] + 4; t++)
        p->g[k] += t->weight * creal(s->estimate[beside(g, x, y, t->dx, t->dy)]);
      p->roughness += p->g[k] * p->g[k];
    }
  }
  TW_EACH_PIXEL (x, y, g) {
    pixel *p = &s->pixels[y * g.width + x];
    double around = 0, squares = 0, q[DERIVATIVES];
    for (int i = 0; i < 9; i++)
      around += sqrt(s->pixels[beside(g, x, y, i % 3 - 1, i / 3 - 1)].roughness) / 9;
    for (int k = 0; k < DERIVATIVES; k++) {
      q[k] = DEBLUR_RELAX * p->g[k] + (1 - DEBLUR_RELAX) * p->z[k] + p->dz[k];
      squares += q[k] * q[k];
    }
    const double kept = fmax(0, 1 - DEBLUR_THRESHOLD * 2 * DEBLUR_EDGE / (DEBLUR_EDGE + around) /
                                        (sqrt(squares) + 1e-12));
    for (int k = 0; k < DERIVATIVES; k++) {
      p->z[k] = kept * q[k];
      p->dz[k] = q[k] - p->z[k];
    }
  }
}

tw_status tw_reference_deblur(const float *seen, deblur_grid grid, const float complex *gains,
                              bool total_variation, double rho, size_t iterations,
                              float *estimate) {
  const size_t area = (size_t)grid.width * grid.height;
  const solver s = {grid, seen, calloc(area, sizeof(pixel)), calloc(area, sizeof(double complex)),
                    calloc(area, sizeof(double complex))};
  const bool ready = s.pixels && s.blurred && s.estimate;
  tw_status status = ready ? TW_OK : tw_out_of_memory(area * sizeof(pixel));
  if (ready) start(&s);
  for (size_t i = 0; i < iterations && ready && status == TW_OK; i++) {
    status = solve(&s, gains, rho, total_variation ? 0.25 : 0);
    fit_data(&s);
    if (total_variation) shrink_derivatives(&s);
  }
  for (size_t i = 0; i < area && ready; i++) estimate[i] = (float)creal(s.estimate[i]);
  free(s.pixels);
  free(s.blurred);
  free(s.estimate);
  return status;
}
