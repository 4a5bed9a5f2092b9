/* Telling scan lines from a picture's own straight edges. */
#include <math.h>

#include "restore/notch/notch.h"

enum { SHORTEST_SIDE = 64, STRIPS = 10, MOST_MARGIN_STRIPS = 2 };

/* The power at bin k along the axis that scan lines would fill, and `aside` bins off it. */
static float beside_axis(const tw_analysis *a, bool columns, size_t k, int aside) {
  return columns ? tw_power_at(a, (double)k, aside) : tw_power_at(a, aside, (double)k);
}

/* How far the bins `aside` from the axis typically stand above its flanks. */
static double ridge_height(const tw_analysis *a, bool columns, size_t n, int aside, float *ratios) {
  enum { NEAREST = 5, FARTHEST = 14 };
  size_t count = 0;
  for (size_t k = n / 10; k < n / 2; k++) {
    float flanks[2 * (FARTHEST - NEAREST + 1)];
    for (int i = 0; i < (int)TW_COUNT(flanks); i++)
      flanks[i] = beside_axis(a, columns, k, (NEAREST + i / 2) * (i % 2 ? -1 : 1));
    ratios[count++] =
        (float)(beside_axis(a, columns, k, aside) / tw_median(flanks, TW_COUNT(flanks)));
  }
  return tw_median(ratios, count);
}

/* A row of houses makes the same ridge as scan lines, but its edges stop short of the sky. So each
 * strip across the lines must show a fair part of their pattern. */
static bool cross_the_image(const tw_analysis *a, tw_span plane, bool columns, size_t n) {
  const float *sums = tw_line_sums(a->plan, plane, a->size, columns, STRIPS);
  double shown[STRIPS] = {0}, total = 0;
  for (size_t i = 1; i + 1 < n && sums; i++) {
    double steps[STRIPS], whole = 0;
    for (size_t s = 0; s < STRIPS; s++)
      whole += steps[s] = 2.0 * sums[s * n + i] - sums[s * n + i - 1] - sums[s * n + i + 1];
    for (size_t s = 0; s < STRIPS; s++) shown[s] += steps[s] * whole;
    total += whole * whole;
  }
  size_t absent = 0;
  for (size_t s = 0; s < STRIPS; s++) absent += shown[s] <= 0.3 * total / STRIPS;
  return absent <= MOST_MARGIN_STRIPS;
}

/* Scan lines make a ridge along one axis, right up to the highest frequencies. So does one straight
 * edge, but its ridge is weak there. Lines that drift make it wider than the window does. */
tw_lines tw_find_scan_lines(const tw_analysis *a, tw_span plane, bool columns) {
  const size_t n = columns ? a->size.width : a->size.height;
  if (tw_min(a->size.width, a->size.height) < SHORTEST_SIDE) return TW_NO_LINES;
  const tw_resource *mark = tw_plan_mark(a->plan);
  float *values = tw_plan_host(a->plan, n, sizeof *values);
  if (!values) return TW_NO_LINES;
  for (size_t i = 0; i < n / 5; i++) values[i] = beside_axis(a, columns, n / 2 - 1 - i, 0);
  const double deviation = sqrt(tw_median(values, n / 5) * (double)n),
               crest = ridge_height(a, columns, n, 0, values),
               shoulder = ridge_height(a, columns, n, 2, values),
               foot = ridge_height(a, columns, n, 4, values);
  const bool found = crest > 10 && deviation > 0.75 / 255 && cross_the_image(a, plane, columns, n);
  tw_plan_rewind(a->plan, mark);
  if (!found) return TW_NO_LINES;
  return shoulder > crest / 20 && shoulder > 1.6 * foot ? TW_DRIFTING_LINES : TW_EVEN_LINES;
}
