#include <math.h>
#include <string.h>

#include "reference/images.h"

static double get(const void *array, uint32_t type, size_t i) {
  switch (type) {
    case SAMPLE_UINT8:
      return ((const uint8_t *)array)[i];
    case SAMPLE_UINT16:
      return ((const uint16_t *)array)[i];
    case SAMPLE_UINT32:
      return ((const uint32_t *)array)[i];
    case SAMPLE_INT8:
      return ((const int8_t *)array)[i];
    case SAMPLE_INT16:
      return ((const int16_t *)array)[i];
    case SAMPLE_INT32:
      return ((const int32_t *)array)[i];
    default:
      return tw_get_real(array, type == SAMPLE_DOUBLE ? TW_DOUBLE : TW_FLOAT, i);
  }
}

static void set_bits(void *array, size_t bytes, size_t i, uint64_t bits) {
  if (bytes == 1) ((uint8_t *)array)[i] = (uint8_t)bits;
  if (bytes == 2) ((uint16_t *)array)[i] = (uint16_t)bits;
  if (bytes == 4) memcpy((uint32_t *)array + i, &(uint32_t){(uint32_t)bits}, bytes);
  if (bytes == 8) memcpy((uint64_t *)array + i, &bits, bytes);
}

static double nodata_of(stored_samples s) {
  union {
    uint64_t word;
    double real;
  } room = {0};
  set_bits(&room, s.bytes, 0, s.nodata);
  return s.has_nodata ? get(&room, s.type, 0) : NAN;
}

static float value_at(const void *array, stored_samples s, size_t i) {
  const double value = get(array, s.type, i);
  return value == nodata_of(s) || !isfinite((float)value) ? NAN : (float)(value / s.white);
}

static void set(void *array, stored_samples s, size_t i, double value) {
  const bool is_real = s.type == SAMPLE_REAL || s.type == SAMPLE_DOUBLE,
             is_signed = s.type >= SAMPLE_INT8 && s.type <= SAMPLE_INT32;
  if (isnan(value) && (s.has_nodata || !is_real)) {
    set_bits(array, s.bytes, i, s.nodata);
  } else if (is_real) {
    tw_set_real(array, s.type == SAMPLE_DOUBLE ? TW_DOUBLE : TW_FLOAT, i, value);
    if (get(array, s.type, i) == nodata_of(s)) set_bits(array, s.bytes, i, s.nodata + 1);
  } else {
    const double levels = ldexp(1, 8 * (int)s.bytes), least = is_signed ? -levels / 2 : 0,
                 most = least + levels - 1;
    double level = rint(fmax(least, fmin(value, most)));
    if (level == nodata_of(s)) level += level == most || (level > least && value < level) ? -1 : 1;
    set_bits(array, s.bytes, i, (uint64_t)(int64_t)level);
  }
}

static void widen(tw_plan *plan, tw_span image_at, size_t count, stored_samples from,
                  tw_span values_at) {
  const void *image = tw_span_host(image_at);
  float *values = tw_span_host(values_at);
  for (size_t i = 0; i < count; i++) values[i] = value_at(image, from, i);
}

static void part_gaps(tw_plan *plan, tw_span values_at, size_t count, tw_span gaps_at) {
  float *values = tw_span_host(values_at);
  float *gaps = tw_span_host(gaps_at);
  for (size_t i = 0; i < count; i++) {
    gaps[i] = isnan(values[i]) ? 1 : 0;
    if (isnan(values[i])) values[i] = 0;
  }
}

static void narrow(tw_plan *plan, tw_span image_at, tw_span results_at, tw_span gaps_at,
                   narrowing n, tw_span output_at) {
  const char *image = tw_span_host(image_at);
  const float *results = tw_span_host(results_at);
  const float *gaps = tw_span_host(gaps_at);
  char *output = tw_span_host(output_at);
  const size_t channels = n.size.channels;
  for (size_t i = 0; i < tw_area(n.size) * channels; i++) {
    const ptrdiff_t x = (ptrdiff_t)(i / channels % n.size.width) + n.left,
                    y = (ptrdiff_t)(i / channels / n.size.width) + n.top;
    const bool inside = x >= 0 && x < n.width && y >= 0 && y < n.height;
    const size_t source = (size_t)(y * n.width + x) * channels + i % channels;
    const double known = n.weight > 0 ? 1 - gaps[i] / (double)n.weight : 1,
                 given = inside ? value_at(image, n.from, source) : NAN;
    const double result =
        known > LEAST_KNOWN ? fmax(n.least, fmin(results[i] / known, n.most)) : NAN;
    const bool stays =
        inside && (isnan(given) ? !n.fills_gaps : isnan(result) || (float)result == given);
    if (stays && n.from.type == n.to.type)
      memcpy(output + i * n.to.bytes, image + source * n.to.bytes, n.to.bytes);
    else
      set(output, n.to, i, (stays ? given : result) * n.to.white);
  }
}

const tw_values_steps tw_values_reference = {
    .widen = widen, .part_gaps = part_gaps, .narrow = narrow};
