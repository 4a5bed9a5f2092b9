// Taking the alpha channel out of an image, and putting it back.
#pragma once

#include "image/border.cl"

INLINE float sample_at(global const void *image, picture p, ulong pixel, uint channel) {
  return read_sample(image, pixel * p.channels + channel, p.type) / white_level(p.type);
}

KERNEL premultiply(SPAN(const uchar, image), global float *result, picture p) {
  OPEN(image);
  const uint last = p.channels - 1;
  EACH (i, (ulong)p.width * p.height) {
    const float alpha = sample_at(image, p, i, last);
    for (uint c = 0; c < last; c++)
      result[i * p.channels + c] = alpha > 0 ? sample_at(image, p, i, c) * alpha : 0;
    result[i * p.channels + last] = alpha;
  }
}

// Below `faintest`, the quotient would be mostly rounding error.
KERNEL unpremultiply(global const float *weighted, SPAN(uchar, image), picture p, float faintest) {
  OPEN(image);
  const uint last = p.channels - 1;
  EACH (i, (ulong)p.width * p.height) {
    const float alpha = weighted[i * p.channels + last];
    for (uint c = 0; c <= last; c++) {
      const float value = c == last          ? alpha
                          : alpha > faintest ? weighted[i * p.channels + c] / alpha
                                             : 0;
      write_sample(image, i * p.channels + c, p.type, value * white_level(p.type));
    }
  }
}

KERNEL find_hidden(SPAN(const uchar, image), SPAN(const uchar, missing), global uchar *hidden,
                   picture p, uint has_alpha, uint has_missing) {
  OPEN(image);
  OPEN(missing);
  EACH (i, (ulong)p.width * p.height) {
    bool unknown =
        (has_missing && missing[i]) || (has_alpha && sample_at(image, p, i, p.channels - 1) <= 0);
    for (uint c = 0; c < p.channels && p.type == SAMPLE_REAL; c++)
      unknown |= isnan(sample_at(image, p, i, c));
    hidden[i] = unknown;
  }
}

// Transparent pixels keep the colour that they had.
KERNEL restore_alpha(SPAN(const uchar, original), global const float *colours, SPAN(uchar, image),
                     picture p, uint type) {
  OPEN(original);
  OPEN(image);
  const uint last = p.channels - 1;
  EACH (i, (ulong)p.width * p.height) {
    const bool visible = sample_at(original, p, i, last) > 0;
    for (uint c = 0; c <= last; c++) {
      const float value =
          visible && c < last ? colours[i * last + c] : sample_at(original, p, i, c);
      write_sample(image, i * p.channels + c, type, value * white_level(type));
    }
  }
}
