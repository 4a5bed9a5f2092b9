#include <math.h>

#include "reference/images.h"

static double alpha_of(const void *image, picture p, size_t pixel) {
  return tw_get_sample(image, p.type, (pixel + 1) * p.channels - 1);
}

static size_t sample_count(picture p) { return (size_t)p.width * p.height * p.channels; }
static bool is_alpha(picture p, size_t i) { return i % p.channels == p.channels - 1; }

static void premultiply(tw_plan *plan, tw_span image_at, picture p, tw_span weighted_at) {
  const void *image = tw_span_host(image_at);
  float *weighted = tw_span_host(weighted_at);
  for (size_t i = 0; i < sample_count(p); i++) {
    const double alpha = alpha_of(image, p, i / p.channels);
    weighted[i] = (float)(is_alpha(p, i) ? alpha
                          : alpha > 0    ? alpha * tw_get_sample(image, p.type, i)
                                         : 0);
  }
}

static void unpremultiply(tw_plan *plan, tw_span weighted_at, double faintest, tw_span image_at,
                          picture p) {
  const float *weighted = tw_span_host(weighted_at);
  void *image = tw_span_host(image_at);
  for (size_t i = 0; i < sample_count(p); i++) {
    const double alpha = weighted[i - i % p.channels + p.channels - 1];
    tw_set_sample(image, p.type, i,
                  is_alpha(p, i)     ? alpha
                  : alpha > faintest ? weighted[i] / alpha
                                     : 0);
  }
}

static void find_hidden(tw_plan *plan, tw_span image_at, picture p, bool has_alpha,
                        tw_span missing_at, tw_span hidden_at) {
  const void *image = tw_span_host(image_at);
  const uint8_t *missing = tw_span_host(missing_at);
  uint8_t *hidden = tw_span_host(hidden_at);
  for (size_t i = 0; i < (size_t)p.width * p.height; i++) {
    hidden[i] = (missing && missing[i]) || (has_alpha && alpha_of(image, p, i) <= 0);
    for (size_t c = 0; c < p.channels; c++)
      hidden[i] |= isnan(tw_get_sample(image, p.type, i * p.channels + c)) != 0;
  }
}

static void restore_alpha(tw_plan *plan, tw_span original_at, picture p, tw_span colours_at,
                          tw_span image_at, uint32_t type) {
  const void *original = tw_span_host(original_at);
  const float *colours = tw_span_host(colours_at);
  void *image = tw_span_host(image_at);
  for (size_t i = 0; i < sample_count(p); i++) {
    const bool kept = is_alpha(p, i) || alpha_of(original, p, i / p.channels) <= 0;
    tw_set_sample(image, type, i,
                  kept ? tw_get_sample(original, p.type, i) : colours[i - i / p.channels]);
  }
}

const tw_opacity_steps tw_opacity_reference = {.premultiply = premultiply,
                                               .unpremultiply = unpremultiply,
                                               .find_hidden = find_hidden,
                                               .restore_alpha = restore_alpha};
