#include <math.h>

#include "reference/images.h"

double tw_get_sample(const void *image, uint32_t type, size_t i) {
  if (type == SAMPLE_UINT8) return ((const uint8_t *)image)[i] / 255.0;
  if (type == SAMPLE_UINT16) return ((const uint16_t *)image)[i] / 65535.0;
  return ((const float *)image)[i];
}

void tw_set_sample(void *image, uint32_t type, size_t i, double value) {
  const double clipped = fmin(fmax(value, 0), 1);
  if (type == SAMPLE_UINT8) ((uint8_t *)image)[i] = (uint8_t)lround(clipped * 255);
  if (type == SAMPLE_UINT16) ((uint16_t *)image)[i] = (uint16_t)lround(clipped * 65535);
  if (type == SAMPLE_REAL) ((float *)image)[i] = (float)value;
}

long tw_plain_border(long i, long n, tw_border border) {
  if (i >= 0 && i < n) return i;
  switch (border) {
    case TW_BORDER_ZERO:
      return -1;
    case TW_BORDER_EDGE:
      return i < 0 ? 0 : n - 1;
    case TW_BORDER_WRAP:
      return (i % n + n) % n;
    default:
      return i < 0 ? tw_plain_border(-1 - i, n, border) : i / n % 2 ? n - 1 - i % n : i % n;
  }
}

static double pixel_value(const void *image, picture p, size_t x, size_t y, int channel) {
  const size_t at = ((size_t)tw_plain_border((long)y, p.height, TW_BORDER_EDGE) * p.width +
                     (size_t)tw_plain_border((long)x, p.width, TW_BORDER_EDGE)) *
                    p.channels;
  if (channel != CHANNEL_GREY) return tw_get_sample(image, p.type, at + (size_t)channel);
  if (p.channels < 3) return tw_get_sample(image, p.type, at);
  return 0.299 * tw_get_sample(image, p.type, at) + 0.587 * tw_get_sample(image, p.type, at + 1) +
         0.114 * tw_get_sample(image, p.type, at + 2);
}

void tw_reference_extract(const void *image, picture p, int channel, size_t shrink, float *plane,
                          picture size) {
  TW_EACH_PIXEL (x, y, size) {
    double sum = 0;
    for (size_t i = 0; i < shrink * shrink; i++)
      sum += pixel_value(image, p, x * shrink + i % shrink, y * shrink + i / shrink, channel);
    *plane++ = (float)(sum / (double)(shrink * shrink));
  }
}

void tw_reference_insert(const float *plane, size_t pitch, double gain, double bias, void *image,
                         picture p, size_t channel) {
  TW_EACH_PIXEL (x, y, p)
    tw_set_sample(image, p.type, (y * p.width + x) * p.channels + channel,
                  plane[y * pitch + x] * gain + bias);
}

static double combined(uint32_t operation, double p, double a, double q, double b) {
  switch (operation) {
    case PLANE_LINEAR:
      return p * a + q * b;
    case PLANE_PRODUCT:
      return a * b;
    case PLANE_RECIPROCAL:
      return 1 / (a + p);
    case PLANE_LIMIT:
      return fmax(-p, fmin(a - b, p));
    case PLANE_TONE:
      return sqrt(fmax(0, 1 - fabs(q * fmax(0, fmin(a, 1)) - p)));
    default:
      return p * a / sqrt(1 + pow(p * a, 2) / (q * q * fabs(b) + 1e-12));
  }
}

void tw_reference_combine(size_t count, uint32_t operation, double p, const float *a, double q,
                          const float *b, float *result) {
  for (size_t i = 0; i < count; i++) result[i] = (float)combined(operation, p, a[i], q, b[i]);
}

void tw_reference_window(const float *plane, picture size, size_t pitch, double mean,
                         const float *across, const float *down, float *padded,
                         picture padded_size) {
  TW_EACH_PIXEL (x, y, padded_size)
    *padded++ = x < size.width && y < size.height
                    ? (float)((plane[y * pitch + x] - mean) * across[x] * down[y])
                    : 0;
}

void tw_reference_power(const float complex *bins, size_t count, float *powers) {
  for (size_t i = 0; i < count; i++)
    powers[i] = (float)(pow(crealf(bins[i]), 2) + pow(cimagf(bins[i]), 2));
}

void tw_reference_unfold(const float *powers, picture size, bool for_show, float *plane) {
  const size_t width = size.width, height = size.height, bins = width / 2 + 1;
  TW_EACH_PIXEL (x, y, size) {
    const double power =
        x < bins ? powers[y * bins + x] : powers[(height - y) % height * bins + width - x];
    if (for_show)
      plane[(y + height / 2) % height * width + (x + width / 2) % width] =
          (float)log1p(sqrt(power));
    else
      plane[y * width + x] = (float)power;
  }
}

void tw_reference_project(const float *plane, const float *weights, picture size,
                          const float *vectors, size_t count, float *sums) {
  for (size_t k = 0; k < count; k++)
    for (size_t y = 0, i = 0; y < size.height; y++) {
      double sum = 0;
      for (size_t x = 0; x < size.width; x++, i++)
        sum += (double)plane[i] * vectors[k * size.width + x] * (weights ? weights[i] : 1);
      *sums++ = (float)sum;
    }
}

void tw_reference_column_sums(const float *plane, picture size, size_t strips, float *sums) {
  for (size_t i = 0; i < strips * size.width; i++) {
    double sum = 0;
    for (size_t y = 0; y < size.height; y++)
      if (y * strips / size.height == i / size.width) sum += plane[y * size.width + i % size.width];
    sums[i] = (float)sum;
  }
}

void tw_reference_add_outer_products(float *plane, picture size, const float *factors,
                                     size_t count) {
  const size_t term = (size_t)size.width + size.height;
  TW_EACH_PIXEL (x, y, size) {
    double sum = *plane;
    for (size_t k = 0; k < count; k++)
      sum += (double)factors[k * term + x] * factors[k * term + size.width + y];
    *plane++ = (float)sum;
  }
}

void tw_reference_row_errors(const void *first, picture p, const void *second, uint32_t second_type,
                             float *sums) {
  const size_t samples = (size_t)p.width * p.channels;
  for (size_t y = 0; y < p.height; y++) {
    double sum = 0;
    for (size_t i = y * samples; i < (y + 1) * samples; i++)
      sum += pow(tw_get_sample(first, p.type, i) - tw_get_sample(second, second_type, i), 2);
    sums[y] = (float)sum;
  }
}

void tw_reference_drop_small(float *values, const float *powers, size_t count, size_t parts,
                             float least_power) {
  for (size_t i = 0; i < count * parts; i++)
    if (powers[i / parts] < least_power) values[i] = 0;
}
