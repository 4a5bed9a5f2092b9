#include <math.h>
#include <stdlib.h>

#include "restore/notch/notch.h"

enum { BOX_REACH = 8, TILES = 7, MOST_CANDIDATES = 4096 };

/* A peak's power over the median around it, and how well its phase agrees between tiles. */
static const double possible_prominence = 25, sure_prominence = 100, possible_agreement = 0.7,
                    sure_agreement = 0.8;

tw_analysis tw_analysis_make(tw_plan *plan, picture size) {
  return (tw_analysis){.plan = plan,
                       .fft = tw_real_fft_child(plan, size, 1, TW_FORWARD),
                       .size = size,
                       .hann = tw_make_window(plan, size, 0.5),
                       .windowed = tw_new_plane(plan, size),
                       .bins = tw_new_spectrum(plan, size),
                       .device_powers = tw_new_plane(plan, tw_bins_of(size)),
                       .powers = tw_plan_host(plan, tw_area(tw_bins_of(size)), sizeof(float))};
}

void tw_analyse(tw_analysis *a, tw_span plane) {
  const size_t count = tw_area(tw_bins_of(a->size));
  a->mean = tw_window_mean(a->plan, &a->hann, plane);
  tw_apply_window(a->plan, &a->hann, plane, a->size.width, a->mean, a->windowed, a->size);
  tw_apply(a->plan, a->fft, a->windowed, a->bins);
  TW_STEP(a->plan, planes, power, a->bins, count, a->device_powers);
  tw_plan_read(a->plan, a->device_powers, a->powers, count * sizeof *a->powers);
}

double complex tw_wave(double frequency, size_t i, size_t n) {
  return cexp(2 * M_PI * I * frequency * ((double)i - ((double)n - 1) / 2));
}

float tw_power_at(const tw_analysis *a, double kx, double ky) {
  const long width = a->size.width, height = a->size.height;
  long x = (lrint(kx) % width + width) % width, y = (lrint(ky) % height + height) % height;
  if (2 * x > width) x = width - x, y = (height - y) % height;
  return (float)(a->powers[y * (width / 2 + 1) + x] / (a->hann.sum * a->hann.sum) + 1e-20);
}

typedef struct {
  double x, y, power, prominence;
} candidate;

static bool is_summit(const tw_analysis *a, candidate c) {
  for (int dy = -2; dy <= 2; dy++)
    for (int dx = -2; dx <= 2; dx++)
      if (tw_power_at(a, c.x + dx, c.y + dy) > c.power) return false;
  return true;
}

/* Over the box around it, and over each ridge that an edge or the borders could make through it. */
static double prominence(const tw_analysis *a, candidate c) {
  const double radius = hypot(c.x, c.y),
               directions[][2] = {{1, 0}, {0, 1}, {c.x / radius, c.y / radius}};
  float values[(2 * BOX_REACH + 1) * (2 * BOX_REACH + 1)];
  size_t count = 0;
  double logs = 0;
  for (int dy = -BOX_REACH; dy <= BOX_REACH; dy++)
    for (int dx = -BOX_REACH; dx <= BOX_REACH; dx++)
      logs += logf(values[count++] = tw_power_at(a, c.x + dx, c.y + dy));
  double ground = tw_median(values, count);
  if (c.power < possible_prominence * exp(logs / (double)count)) return 0;
  for (size_t d = 0; d < TW_COUNT(directions); d++) {
    count = 0;
    for (int k = -10; k <= 10; k++)
      if (abs(k) > 2)
        values[count++] = tw_power_at(a, c.x + k * directions[d][0], c.y + k * directions[d][1]);
    ground = fmax(ground, (tw_select(values, count, count / 2 - 1) + tw_median(values, count)) / 2);
  }
  return c.power / ground;
}

static size_t list_candidates(const tw_analysis *a, candidate *list) {
  const size_t width = a->size.width, height = a->size.height, bins = width / 2 + 1;
  const float faintest = (float)pow(0.1 / 255 * a->hann.sum, 2);
  size_t count = 0;
  for (size_t i = 0; i < bins * height && count < MOST_CANDIDATES; i++) {
    if (a->powers[i] <= faintest) continue;
    const size_t x = i % bins, y = i / bins;
    candidate c = {.x = (double)x, .y = 2 * y > height ? (double)y - (double)height : (double)y};
    const bool is_mirror_image = c.y < 0 && 2 * x % width == 0;
    if (is_mirror_image || hypot(c.x, c.y) < 8 ||
        hypot(c.x / (double)width, c.y / (double)height) < 0.02)
      continue;
    c.power = tw_power_at(a, c.x, c.y);
    if (is_summit(a, c) && (c.prominence = prominence(a, c)) > possible_prominence)
      list[count++] = c;
  }
  return count;
}

/* Where between three bins a wave under Hann's window lies. */
static double offset_in_bin(double before, double at, double after) {
  return 2 * (sqrt(after) - sqrt(before)) / (sqrt(before) + 2 * sqrt(at) + sqrt(after));
}

static double tile_weight(size_t tile, size_t i, size_t n) {
  const double u = ((double)i + 0.5) / (double)n * (TILES + 1) - (double)(tile + 1);
  return fabs(u) < 1 ? pow(cos(M_PI / 2 * u), 2) : 0;
}

/* The length of the wave's mean unit phasor over 7 × 7 tiles: 1 if it is one wave everywhere. */
static double agreement(const tw_analysis *a, tw_span plane, tw_frequency f) {
  const size_t width = a->size.width, height = a->size.height;
  const tw_resource *mark = tw_plan_mark(a->plan);
  double complex of_mean[TILES] = {0}, tiles[TILES][TILES] = {{0}}, sum = 0;
  float *vectors = tw_plan_host(a->plan, 2 * width * TILES, sizeof *vectors);
  for (size_t x = 0; x < width && vectors; x++) {
    const double complex wave = tw_wave(-f.across, x, width);
    for (size_t t = 0; t < TILES; t++) {
      const double complex value = wave * tile_weight(t, x, width);
      vectors[2 * t * width + x] = (float)creal(value);
      vectors[(2 * t + 1) * width + x] = (float)cimag(value);
      of_mean[t] += value * a->mean;
    }
  }
  const float *rows = tw_project(
      a->plan, plane, (tw_span){0}, a->size,
      tw_plan_table(a->plan, vectors, 2 * width * TILES * sizeof *vectors), (size_t)2 * TILES);
  for (size_t y = 0; y < height && rows; y++) {
    const double complex wave = tw_wave(-f.down, y, height);
    for (size_t s = 0; s < TILES; s++) {
      const double weight = tile_weight(s, y, height);
      for (size_t t = 0; t < TILES && weight > 0; t++)
        tiles[s][t] += weight * wave *
                       (rows[2 * t * height + y] + I * rows[(2 * t + 1) * height + y] - of_mean[t]);
    }
  }
  tw_plan_rewind(a->plan, mark);
  for (size_t s = 0; s < TILES; s++)
    for (size_t t = 0; t < TILES; t++) sum += tiles[s][t] / (cabs(tiles[s][t]) + 1e-30);
  return cabs(sum) / (TILES * TILES);
}

static int strongest_first(const void *a, const void *b) {
  const double first = ((const candidate *)a)->power, second = ((const candidate *)b)->power;
  return (first < second) - (first > second);
}

void tw_find_waves(const tw_analysis *a, tw_span plane, tw_waves *waves) {
  candidate *list = tw_plan_host(a->plan, MOST_CANDIDATES, sizeof *list);
  if (!list) return;
  const size_t count = list_candidates(a, list), known = waves->count;
  bool sure = false, hopeful = false;
  qsort(list, count, sizeof *list, strongest_first);
  for (size_t i = 0; i < count; i++) hopeful |= list[i].prominence > sure_prominence;
  for (size_t i = 0; i < count && hopeful && waves->count < TW_MOST_WAVES; i++) {
    const candidate c = list[i];
    const tw_frequency f = {
        (c.x + offset_in_bin(tw_power_at(a, c.x - 1, c.y), c.power, tw_power_at(a, c.x + 1, c.y))) /
            a->size.width,
        (c.y + offset_in_bin(tw_power_at(a, c.x, c.y - 1), c.power, tw_power_at(a, c.x, c.y + 1))) /
            a->size.height};
    const double agrees = agreement(a, plane, f);
    sure |= c.prominence > sure_prominence && agrees > sure_agreement;
    if (agrees > possible_agreement) waves->frequencies[waves->count++] = f;
  }
  if (!sure) waves->count = known;
  tw_plan_release(a->plan, list);
}

/* Compares the nearest rings around the peak with the lowest ring, and with the radial ridge. */
bool tw_has_skirt(const tw_analysis *a, tw_frequency f) {
  enum { RAYS = 64, MOST_RINGS = 512 };
  const double step = 1.5 / (double)tw_min(a->size.width, a->size.height),
               outward = atan2(f.down, f.across);
  const size_t rings =
      tw_min(tw_max((size_t)(fmin(hypot(f.across, f.down) / 3, 0.06) / step), 2), MOST_RINGS);
  float ring[RAYS], ridge[2 * MOST_RINGS];
  double nearest = 0, lowest = INFINITY;
  for (size_t r = 0; r < rings && tw_plan_ok(a->plan); r++) {
    for (int ray = 0; ray < RAYS; ray++) {
      const double complex at =
          step * (double)(r + 1) * cexp(I * (outward + 2 * M_PI * ray / RAYS));
      ring[ray] = tw_power_at(a, (f.across + creal(at)) * a->size.width,
                              (f.down + cimag(at)) * a->size.height);
    }
    ridge[2 * r] = ring[0];
    ridge[2 * r + 1] = ring[RAYS / 2];
    const double level = tw_median(ring, RAYS);
    nearest += r < 2 ? level / 2 : 0;
    lowest = fmin(lowest, level);
  }
  return tw_plan_ok(a->plan) && nearest > 15 * fmax(lowest, tw_median(ridge, 2 * rings) / 2);
}
