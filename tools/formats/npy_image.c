/* Images as arrays: (height, width), (height, width, channels), or the latter with pages in front.
 * uint8 and uint16 have white at their maximum; every other type has it at 1. */
#include <stdlib.h>
#include <string.h>

#include "npy.h"
#include "raster.h"

static bool decode(bytes content, const read_limits *limits, raster *image) {
  npy_array array;
  if (!npy_describe(content, &array, &(size_t){0}, &(bool){false}, &(bool){false})) return false;
  if (array.rank < 2 || array.rank > 4)
    return fail("an image's shape has 2, 3 or 4 axes, and this array's has %zu", array.rank);
  if (array.kind == 'c') return fail("an image cannot be complex");
  image->has_channel_axis = array.rank > 2 && !limits->has_no_channels;
  const size_t leading = array.rank - 2 - image->has_channel_axis, *shape = array.shape + leading,
               pages = (leading ? array.shape[0] : 1) * (leading > 1 ? array.shape[1] : 1),
               channels = image->has_channel_axis ? shape[2] : 1;
  image->stacked = leading > 0;
  image->stacks = leading > 1 ? array.shape[0] : 0;
  if (channels > 4)
    remarkf("its last axis is taken for %zu channels; for a stack, say --channel-axis none",
            channels);
  const bool integers = array.kind == 'u' && array.item_bytes <= 2;
  const page each = {.width = shape[1],
                     .height = shape[0],
                     .channels = channels,
                     .has_alpha = channels == 2 || channels == 4,
                     .sample = !integers               ? TW_SAMPLE_FLOAT
                               : array.item_bytes == 1 ? TW_SAMPLE_UINT8
                                                       : TW_SAMPLE_UINT16};
  if (!pages) return fail("it has no pages");
  bool ok = raster_add_page(image, each, limits) && npy_decode(content, &array) &&
            (integers || npy_convert(&array, 'f', sizeof(float)));
  for (size_t i = 0, size = each.height * row_bytes(&each); ok && i < pages; i++) {
    ok = !i || raster_add_page(image, each, limits);
    if (ok) memcpy(image->pages[i].pixels, (uint8_t *)array.data + i * size, size);
  }
  free(array.data);
  return ok;
}

static bool encode(FILE *file, const raster *image, int quality) {
  (void)quality;
  const page *first = image->pages;
  size_t pages = image->page_count;
  for (const page *p = first; p < first + image->page_count; p++)
    if (p->width != first->width || p->height != first->height || p->channels != first->channels)
      pages = 1;
  if (pages < image->page_count)
    remark("the pages differ in shape, so .npy is written with only the first");
  npy_array array = {.kind = 'f', .item_bytes = sizeof(float)};
  if (image->stacks) array.shape[array.rank++] = image->stacks;
  if (pages > 1 || image->stacked)
    array.shape[array.rank++] = image->stacks ? pages / image->stacks : pages;
  array.shape[array.rank++] = first->height;
  array.shape[array.rank++] = first->width;
  if ((pages > 1 && !image->stacked) || first->channels > 1 || image->has_channel_axis)
    array.shape[array.rank++] = first->channels;
  npy_write_header(file, &array);
  for (size_t i = 0; i < pages; i++)
    fwrite(image->pages[i].pixels, sizeof(float), page_samples(first), file);
  return true;
}

const format npy_format = {
    ".npy", "npy ",          is_npy,          decode,
    encode, TW_SAMPLE_FLOAT, TW_SAMPLE_FLOAT, HOLDS_ALPHA | HOLDS_PAGES | HOLDS_ANY_CHANNELS};
