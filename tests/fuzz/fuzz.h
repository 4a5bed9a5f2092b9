/* What the fuzzers share. Each looks for crashes, leaks and undefined behaviour in one reader. */
#pragma once

#include <stdlib.h>
#include <string.h>

#include "formats/raster.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static const read_limits small_images = {.most_pixels = 1 << 16};

/* Exactly as long as the input, so that a read past its end is caught. */
static inline bytes own_copy(const uint8_t *data, size_t size) {
  return (bytes){duplicate(data, size), size};
}

static inline void decode_image(const format *kind, bytes content) {
  raster image = {0};
  if (kind->recognise(content) && kind->decode(content, &small_images, &image))
    for (page *p = image.pages; p < image.pages + image.page_count; p++)
      page_convert(p, TW_SAMPLE_UINT16);
  raster_free(&image);
  take_remarks();
}
