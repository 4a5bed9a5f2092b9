/* Images in memory, and the formats that hold them. */
#pragma once

#include <twiddle/image.h>

#include "file.h"

/* Upright, with packed rows and interleaved channels. Any alpha is last, and straight. */
typedef struct {
  size_t width, height, channels;
  tw_sample sample;
  bool has_alpha;
  bool bilevel; /* it came as one bit a pixel, and may be stored so while it still is */
  void *pixels;
} page;

typedef struct format format;

typedef struct {
  page *pages;
  size_t page_count;
  const format *format;
  bytes icc, exif;                /* EXIF is a TIFF structure, with no prefix */
  double dpi[2];                  /* across and down; 0 if unknown */
  bool stacked, has_channel_axis; /* how a .npy array was shaped */
} raster;

typedef struct {
  size_t most_pixels;            /* over all pages */
  void (*reserve)(size_t bytes); /* if set, hears of memory before it is taken, and may wait */
} read_limits;

enum {
  HOLDS_ALPHA = 1,
  HOLDS_PAGES = 2,
  HOLDS_ICC = 4,
  HOLDS_EXIF = 8,
  HOLDS_RESOLUTION = 16,
  HOLDS_ANY_CHANNELS = 32
};

struct format {
  const char *name, *extensions; /* the latter each with a space after it */
  bool (*recognise)(bytes start);
  bool (*decode)(bytes content, const read_limits *limits, raster *image);
  bool (*encode)(FILE *file, const raster *image, int quality); /* NULL if it is only read */
  tw_sample shallowest, deepest;
  unsigned holds;
};

extern const format png_format, jpeg_format, tiff_format, pnm_format, pbm_format, pfm_format,
    npy_format, bmp_format, gif_format, hdr_format, tga_format, other_format;

const format *format_for_extension(const char *extension);

/* Recognises a format that has a signature from a file's first bytes. */
const format *format_for_content(bytes start);

bool raster_decode(bytes content, const read_limits *limits, raster *image);
bool raster_read(const char *path, const read_limits *limits, raster *image);

/* Fits the image to what the format can hold, with a remark for each loss, and writes it. */
bool raster_write(FILE *file, raster *image, const format *to, int quality);
void raster_free(raster *image);

/* The type nearest to `sample` that a format can store. */
tw_sample storable_sample(const format *to, tw_sample sample);

/* For decoders: checks the limit, and adds a page of that shape with room for its pixels. */
page *raster_add_page(raster *image, page shape, const read_limits *limits);

/* Turns a page upright from an EXIF or TIFF orientation. */
bool raster_orient(raster *image, page *p, unsigned orientation);

/* Applies the EXIF orientation and resets it, and takes the resolution if there is no other. */
bool raster_apply_exif(raster *image);

/* page.c */
size_t sample_bytes(tw_sample sample);
static inline size_t page_samples(const page *p) { return p->width * p->height * p->channels; }
static inline size_t row_bytes(const page *p) {
  return p->width * p->channels * sample_bytes(p->sample);
}
static inline uint8_t *page_row(const page *p, size_t y) {
  return (uint8_t *)p->pixels + y * row_bytes(p);
}

/* With white at 1. */
double page_get(const page *p, size_t i);
void page_set(page *p, size_t i, double value);

static inline double page_opacity(const page *p, size_t pixel) {
  return p->has_alpha ? page_get(p, (pixel + 1) * p->channels - 1) : 1;
}

bool page_convert(page *p, tw_sample sample);

/* Lays the page on white. */
void page_drop_alpha(page *p);

/* From four inks, and any further channels, to red, green and blue. */
void page_from_cmyk(page *p, bool inverted);

bool page_is_bilevel(const page *p);

/* A bilevel row as bits, the first pixel highest. */
void pack_bits(const page *p, size_t y, bool white_is_set, uint8_t *bits);

/* A row with 16-bit samples big-endian. */
void copy_row_big_endian(const page *p, size_t y, uint8_t *row);
