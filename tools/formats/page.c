#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "raster.h"

size_t sample_bytes(tw_sample sample) {
  return sample == TW_SAMPLE_UINT8 ? 1 : sample == TW_SAMPLE_UINT16 ? 2 : sizeof(float);
}

double page_get(const page *p, size_t i) {
  if (p->sample == TW_SAMPLE_UINT8) return ((const uint8_t *)p->pixels)[i] / 255.0;
  if (p->sample == TW_SAMPLE_UINT16) return ((const uint16_t *)p->pixels)[i] / 65535.0;
  return ((const float *)p->pixels)[i];
}

void page_set(page *p, size_t i, double value) {
  const double clipped = value > 0 ? (value < 1 ? value : 1) : 0;
  if (p->sample == TW_SAMPLE_UINT8)
    ((uint8_t *)p->pixels)[i] = (uint8_t)lrint(clipped * 255);
  else if (p->sample == TW_SAMPLE_UINT16)
    ((uint16_t *)p->pixels)[i] = (uint16_t)lrint(clipped * 65535);
  else
    ((float *)p->pixels)[i] = (float)value;
}

bool page_convert(page *p, tw_sample sample) {
  if (p->sample == sample) return true;
  page converted = *p;
  converted.sample = sample;
  converted.pixels = allocate(page_samples(p), sample_bytes(sample));
  if (!converted.pixels) return false;
  for (size_t i = 0; i < page_samples(p); i++) page_set(&converted, i, page_get(p, i));
  free(p->pixels);
  *p = converted;
  return true;
}

void page_drop_alpha(page *p) {
  const size_t colours = p->channels - 1;
  for (size_t i = 0; i < p->width * p->height; i++) {
    const double alpha = page_opacity(p, i);
    for (size_t c = 0; c < colours; c++)
      page_set(p, i * colours + c, 1 - alpha + alpha * page_get(p, i * p->channels + c));
  }
  p->channels = colours;
  p->has_alpha = false;
}

void page_from_cmyk(page *p, bool inverted) {
  const size_t kept = p->channels - 1;
  for (size_t i = 0; i < p->width * p->height; i++) {
    double paper[4];
    for (size_t c = 0; c < 4; c++)
      paper[c] = inverted ? page_get(p, i * p->channels + c) : 1 - page_get(p, i * p->channels + c);
    for (size_t c = 0; c < kept; c++)
      page_set(p, i * kept + c, c < 3 ? paper[c] * paper[3] : page_get(p, i * p->channels + c + 1));
  }
  p->channels = kept;
  remark("CMYK was converted to RGB, without its colour profile");
}

bool page_is_bilevel(const page *p) {
  if (!p->bilevel || p->channels != 1 || p->sample != TW_SAMPLE_UINT8) return false;
  const uint8_t *pixels = p->pixels;
  for (size_t i = 0; i < page_samples(p); i++)
    if (pixels[i] % 255) return false;
  return true;
}

void pack_bits(const page *p, size_t y, bool white_is_set, uint8_t *bits) {
  const uint8_t *row = page_row(p, y);
  memset(bits, 0, (p->width + 7) / 8);
  for (size_t x = 0; x < p->width; x++)
    bits[x / 8] |= (uint8_t)(((row[x * p->channels] > 127) == white_is_set) << (7 - x % 8));
}

void copy_row_big_endian(const page *p, size_t y, uint8_t *row) {
  const uint16_t *wide = (const void *)page_row(p, y);
  if (p->sample == TW_SAMPLE_UINT16)
    for (size_t i = 0; i < p->width * p->channels; i++) store_number(row + 2 * i, 2, true, wide[i]);
  else
    memcpy(row, page_row(p, y), row_bytes(p));
}
