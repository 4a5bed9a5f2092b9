/* Pictures for the image tests. */
#pragma once

#include "support.h"

static inline size_t samples_of(const tw_image *image) {
  return image->width * image->height * (image->channels ? image->channels : 1) *
         (image->batch ? image->batch : 1);
}

/* Shaded discs of all sizes, each hiding those before it. Its spectrum is like a photograph's. */
static inline float *draw_scene(size_t width, size_t height, size_t channels) {
  float *pixels = array(width * height * channels, sizeof *pixels);
  for (size_t disc = 0; disc < 300; disc++) {
    const double x0 = random_unit() * (double)width, y0 = random_unit() * (double)height,
                 grey = 0.3 + 0.4 * random_unit(), tint = 0.05 * random_unit();
    const double radius = (double)(width + height) / (disc ? 4 + (double)disc / 3 : 0.5);
    for (size_t i = 0; i < width * height; i++) {
      const size_t row = i / width;
      const double distance = hypot((double)(i % width) - x0, (double)row - y0),
                   cover = fmin(radius - distance, 1);
      for (size_t c = 0; c < channels && cover > 0; c++)
        pixels[i * channels + c] +=
            (float)(cover *
                    (grey + tint * (double)c - 0.1 * distance / radius - pixels[i * channels + c]));
    }
  }
  return pixels;
}

static inline double psnr(const float *got, const float *wanted, size_t count) {
  double error = 0;
  for (size_t i = 0; i < count; i++) error += pow(got[i] - wanted[i], 2);
  return -10 * log10(error / (double)count);
}

static inline uint8_t *as_bytes(const float *values, size_t count) {
  uint8_t *levels = array(count, 1);
  for (size_t i = 0; i < count; i++) levels[i] = (uint8_t)lrint(255 * fmin(fmax(values[i], 0), 1));
  return levels;
}

/* The device's float result, once it is within `tolerance` of the reference's. */
#define CHECKED(tolerance, first, second, planner, image, options) \
  agreed(RESULT(first, second, planner, device, image, options),   \
         RESULT(first, second, planner, reference, image, options), samples_of(image), tolerance)

static inline float *agreed(float *got, const float *wanted, size_t count, double tolerance) {
  const double error = relative_error(got, wanted, count, TW_FLOAT);
  if (!(error <= tolerance))
    fail_msg("%zu samples differ from the reference's by %.1e", count, error);
  return got;
}
