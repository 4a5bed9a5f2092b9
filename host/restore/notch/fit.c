/* A weighted Gauss-Newton fit of each wave's amplitude and frequency to the image's Laplacian, in
 * which little of the picture is left. After the first sweep, flat areas count most. */
#include <math.h>

#include "restore/notch/notch.h"

enum { SWEEPS = 5, NEIGHBOURHOOD = 9 };

typedef struct {
  tw_plan *plan;
  picture size;
  tw_span rest, weights;
  double normal[3][3]; /* the weights' moments of 1, y and x */
  float *factors;
} fit;

static double centred(size_t i, size_t n) { return ((double)i - ((double)n - 1) / 2) / (double)n; }

/* sums[a][b] = Σ plane weights y^a x^b e^(-2πi f·(x, y)), for a below 3 and b below `powers`. The
 * Laplacian is wrong on the outermost pixels, so they are left out. */
static void weighted_sums(const fit *s, tw_span plane, tw_span weights, tw_frequency f,
                          size_t powers, double complex sums[3][3]) {
  const size_t width = s->size.width, height = s->size.height;
  const tw_resource *mark = tw_plan_mark(s->plan);
  float *vectors = tw_plan_host(s->plan, 2 * powers * width, sizeof *vectors);
  for (size_t x = 1; x + 1 < width && vectors; x++) {
    double complex value = tw_wave(-f.across, x, width);
    for (size_t b = 0; b < powers; b++, value *= centred(x, width)) {
      vectors[2 * b * width + x] = (float)creal(value);
      vectors[(2 * b + 1) * width + x] = (float)cimag(value);
    }
  }
  const float *rows =
      tw_project(s->plan, plane, weights, s->size,
                 tw_plan_table(s->plan, vectors, 2 * powers * width * sizeof *vectors), 2 * powers);
  for (size_t i = 0; i < 9; i++) sums[i / 3][i % 3] = 0;
  for (size_t y = 1; y + 1 < height && rows; y++) {
    double complex value = tw_wave(-f.down, y, height);
    for (size_t a = 0; a < 3; a++, value *= centred(y, height))
      for (size_t b = 0; b < powers; b++)
        sums[a][b] += value * (rows[2 * b * height + y] + I * rows[(2 * b + 1) * height + y]);
  }
  tw_plan_rewind(s->plan, mark);
}

static void measure_weights(fit *s) {
  double complex sums[3][3];
  weighted_sums(s, s->weights, (tw_span){0}, (tw_frequency){0, 0}, 3, sums);
  for (int i = 0; i < 3; i++)
    for (int j = 0; j < 3; j++)
      s->normal[i][j] = creal(sums[(i == 1) + (j == 1)][(i == 2) + (j == 2)]);
}

/* By Cramer's rule; the matrix is symmetric. */
static void solve_normal(const fit *s, const double complex right[3], double complex solution[3]) {
  double determinant = 0;
  for (int i = 0; i < 3; i++) {
    solution[i] = 0;
    for (int j = 0; j < 3; j++) {
      const double *next = s->normal[(i + 1) % 3], *last = s->normal[(i + 2) % 3];
      const double cofactor =
          next[(j + 1) % 3] * last[(j + 2) % 3] - next[(j + 2) % 3] * last[(j + 1) % 3];
      solution[i] += cofactor * right[j];
      if (!i) determinant += cofactor * s->normal[0][j];
    }
  }
  for (int i = 0; i < 3; i++) solution[i] /= determinant;
}

/* The real part of a wave is two outer products. */
static void describe_wave(const fit *s, size_t slot, double complex amplitude, tw_frequency f) {
  const size_t width = s->size.width, height = s->size.height;
  float *cosines = s->factors + 2 * slot * (width + height), *sines = cosines + width + height;
  for (size_t i = 0; i < width + height; i++) {
    const double complex value = i < width ? tw_wave(f.across, i, width)
                                           : conj(amplitude * tw_wave(f.down, i - width, height));
    cosines[i] = (float)creal(value);
    sines[i] = (float)cimag(value);
  }
}

static double frequency_step(double complex slope, double complex amplitude, size_t n) {
  return fmax(-0.25, fmin(cimag(slope / amplitude) / (2 * M_PI), 0.25)) / (double)n;
}

static void improve_wave(const fit *s, double complex *amplitude, tw_frequency *f) {
  double complex sums[3][3], step[3];
  weighted_sums(s, s->rest, s->weights, *f, 2, sums);
  solve_normal(s, (double complex[]){sums[0][0], sums[1][0], sums[0][1]}, step);
  /* Near the highest frequencies a wave is its own mirror image, and would be counted twice. */
  double overlap = 0;
  if (fabs(remainder(2 * f->across, 1)) * s->size.width < 8 &&
      fabs(remainder(2 * f->down, 1)) * s->size.height < 8) {
    weighted_sums(s, s->weights, (tw_span){0}, (tw_frequency){2 * f->across, 2 * f->down}, 1, sums);
    overlap = cabs(sums[0][0]) / s->normal[0][0];
  }
  if (!tw_plan_ok(s->plan)) return;
  describe_wave(s, 0, *amplitude, *f);
  *amplitude += step[0] * 2 / (1 + overlap);
  f->down += frequency_step(step[1] * 2 / (1 + overlap), *amplitude, s->size.height);
  f->across += frequency_step(step[2] * 2 / (1 + overlap), *amplitude, s->size.width);
  describe_wave(s, 1, -*amplitude, *f);
  tw_add_outer_products(s->plan, s->rest, s->size, s->factors, 4);
}

void tw_subtract_waves(const tw_analysis *analysis, tw_span plane, tw_waves *waves,
                       tw_span cleaned) {
  static const float laplacian[] = {0, 1, 0, 1, -4, 1, 0, 1, 0};
  tw_plan *plan = analysis->plan;
  const picture size = analysis->size;
  const tw_resource *mark = tw_plan_mark(plan);
  double complex amplitudes[TW_MOST_WAVES] = {0};
  float box[NEIGHBOURHOOD * NEIGHBOURHOOD];
  for (size_t i = 0; i < TW_COUNT(box); i++) box[i] = 1.0F / (NEIGHBOURHOOD * NEIGHBOURHOOD);
  tw_plan *average = tw_mask_child(plan, size, box, NEIGHBOURHOOD);
  fit s = {.plan = plan,
           .size = size,
           .rest = tw_new_plane(plan, size),
           .weights = tw_new_plane(plan, size),
           .factors = tw_plan_host(plan, 2 * tw_max(waves->count, 2),
                                   ((size_t)size.width + size.height) * sizeof(float))};
  tw_apply(plan, tw_mask_child(plan, size, laplacian, 3), plane, s.rest);
  TW_STEP(plan, planes, combine, size, PLANE_LINEAR, 0, plane, 0, plane, cleaned);
  tw_apply_window(plan, &analysis->hann, cleaned, size.width, -1, s.weights, size);
  for (int sweep = 0; sweep < SWEEPS && tw_plan_report(plan, 0); sweep++) {
    if (sweep) {
      TW_STEP(plan, planes, combine, size, PLANE_PRODUCT, 0, s.rest, 0, s.rest, cleaned);
      tw_apply(plan, average, cleaned, s.weights);
      TW_STEP(plan, planes, combine, size, PLANE_RECIPROCAL, pow(2.0 / 255, 2), s.weights, 0,
              s.weights, s.weights);
    }
    measure_weights(&s);
    for (size_t i = 0; i < waves->count; i++)
      improve_wave(&s, &amplitudes[i], &waves->frequencies[i]);
  }
  for (size_t i = 0; i < waves->count && tw_plan_ok(plan); i++) {
    const tw_frequency f = waves->frequencies[i];
    describe_wave(
        &s, i, amplitudes[i] / (4 - 2 * cos(2 * M_PI * f.across) - 2 * cos(2 * M_PI * f.down)), f);
  }
  tw_plan_copy(plan, plane, cleaned, tw_area(size) * sizeof(float));
  tw_add_outer_products(plan, cleaned, size, s.factors, 2 * waves->count);
  tw_plan_rewind(plan, mark);
}
