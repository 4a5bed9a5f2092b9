#include "reference/images.h"

static double alpha_of(const void *image, picture p, size_t pixel) {
  return tw_get_sample(image, p.type, (pixel + 1) * p.channels - 1);
}

static size_t sample_count(picture p) { return (size_t)p.width * p.height * p.channels; }
static bool is_alpha(picture p, size_t i) { return i % p.channels == p.channels - 1; }

void tw_reference_premultiply(const void *image, picture p, float *weighted) {
  for (size_t i = 0; i < sample_count(p); i++) {
    const double alpha = alpha_of(image, p, i / p.channels);
    weighted[i] = (float)(is_alpha(p, i) ? alpha
                          : alpha > 0    ? alpha * tw_get_sample(image, p.type, i)
                                         : 0);
  }
}

void tw_reference_unpremultiply(const float *weighted, double faintest, void *image, picture p) {
  for (size_t i = 0; i < sample_count(p); i++) {
    const double alpha = weighted[i - i % p.channels + p.channels - 1];
    tw_set_sample(image, p.type, i,
                  is_alpha(p, i)     ? alpha
                  : alpha > faintest ? weighted[i] / alpha
                                     : 0);
  }
}

void tw_reference_find_hidden(const void *image, picture p, bool has_alpha, const uint8_t *missing,
                              uint8_t *hidden) {
  for (size_t i = 0; i < (size_t)p.width * p.height; i++)
    hidden[i] = (missing && missing[i]) || (has_alpha && alpha_of(image, p, i) <= 0);
}

void tw_reference_restore_alpha(const void *original, picture p, const float *colours, void *image,
                                uint32_t type) {
  for (size_t i = 0; i < sample_count(p); i++) {
    const bool kept = is_alpha(p, i) || alpha_of(original, p, i / p.channels) <= 0;
    tw_set_sample(image, type, i,
                  kept ? tw_get_sample(original, p.type, i) : colours[i - i / p.channels]);
  }
}
