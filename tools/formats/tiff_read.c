#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "npy.h"
#include "tiff_io.h"

typedef struct {
  uint32_t width, height;
  uint16_t bits, samples, number_format, photometric, planar, alpha;
  uint16_t *palette[3];
  double palette_white;
} layout;

/* The value of a row's sample i, with white at 1. Signed integers have black at 0. */
static double sample_value(const layout *l, const uint8_t *row, size_t i) {
  uint64_t word = 0;
  if (l->bits % 8 == 0)
    word = load_number(row + i * l->bits / 8, l->bits / 8, host_is_big_endian());
  else
    for (size_t bit = i * l->bits; bit < (i + 1) * l->bits; bit++)
      word = word << 1 | (row[bit / 8] >> (7 - bit % 8) & 1);
  if (l->number_format == SAMPLEFORMAT_IEEEFP)
    return npy_real(&(npy_array){.kind = 'f', .item_bytes = l->bits / 8, .data = (void *)row}, i);
  const uint64_t top = UINT64_MAX >> (64 - l->bits), sign = top / 2 + 1;
  return l->number_format == SAMPLEFORMAT_INT
             ? (double)(int64_t)((word ^ sign) - sign) / (double)(sign - 1 + (sign == 1))
             : (double)word / (double)top;
}

static void place_row(const layout *l, const uint8_t *row, page *p, size_t first_pixel,
                      size_t count, size_t plane) {
  const size_t stored = l->planar == PLANARCONFIG_SEPARATE ? 1 : l->samples,
               size = sample_bytes(p->sample);
  const bool inverted = l->photometric == PHOTOMETRIC_MINISWHITE;
  const bool as_stored = l->bits == 8 * size && (p->sample == TW_SAMPLE_FLOAT) ==
                                                    (l->number_format == SAMPLEFORMAT_IEEEFP);
  if (as_stored && stored == p->channels && !inverted && !l->palette[0]) {
    memcpy((uint8_t *)p->pixels + first_pixel * stored * size, row, count * stored * size);
    return;
  }
  for (size_t x = 0; x < count; x++)
    for (size_t s = 0; s < stored; s++) {
      const size_t at = (first_pixel + x) * p->channels, channel = plane + s;
      const double value = sample_value(l, row, x * stored + s);
      if (l->palette[0] && !channel)
        for (size_t c = 0; c < 3; c++)
          page_set(p, at + c,
                   l->palette[c][lrint(value * ((1 << l->bits) - 1))] / l->palette_white);
      else
        page_set(p, at + channel + (l->palette[0] ? 2 : 0),
                 inverted && !channel ? 1 - value : value);
    }
}

/* Strips are tiles as wide as the image. */
static bool read_pieces(TIFF *tiff, const layout *l, page *p) {
  const bool tiled = TIFFIsTiled(tiff);
  uint32_t across = l->width, down = l->height;
  if (tiled) TIFFGetField(tiff, TIFFTAG_TILEWIDTH, &across);
  TIFFGetField(tiff, tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP, &down);
  const tmsize_t size = tiled ? TIFFTileSize(tiff) : TIFFStripSize(tiff),
                 pitch = tiled ? TIFFTileRowSize(tiff) : TIFFScanlineSize(tiff);
  if (!across || !down || size <= 0 || pitch <= 0)
    return fail("damaged TIFF: its pieces have no size");
  uint8_t *piece = allocate((size_t)size, 1);
  bool ok = piece;
  for (uint16_t plane = 0; ok && plane < (l->planar == PLANARCONFIG_SEPARATE ? l->samples : 1);
       plane++)
    for (size_t top = 0; ok && top < l->height; top += down)
      for (size_t left = 0; ok && left < l->width; left += across) {
        const size_t rows = l->height - top < down ? l->height - top : down,
                     columns = l->width - left < across ? l->width - left : across;
        const tmsize_t got =
            tiled ? TIFFReadTile(tiff, piece, (uint32_t)left, (uint32_t)top, 0, plane)
                  : TIFFReadEncodedStrip(tiff, TIFFComputeStrip(tiff, (uint32_t)top, plane), piece,
                                         size);
        ok = !tiff_lost_data() &&
             (got >= (tmsize_t)rows * pitch || fail("damaged TIFF: pixels are missing"));
        for (size_t y = 0; ok && y < rows; y++)
          place_row(l, piece + y * (size_t)pitch, p, (top + y) * l->width + left, columns, plane);
      }
  free(piece);
  return ok;
}

/* For the rare colour spaces, libtiff's own conversion to 8 bits. */
static bool read_converted(TIFF *tiff, const layout *l, page *p, uint16_t orientation) {
  uint32_t *words = allocate(p->width * p->height, sizeof *words);
  const bool ok =
      words && TIFFReadRGBAImageOriented(tiff, l->width, l->height, words, orientation, 1);
  for (size_t i = 0; ok && i < page_samples(p); i++)
    ((uint8_t *)p->pixels)[i] = (uint8_t)(words[i / 3] >> (8 * (i % 3)));
  free(words);
  return ok;
}

static bool read_layout(TIFF *tiff, layout *l) {
  uint16_t compression = 0, extra_count = 0, *extras = NULL;
  TIFFGetField(tiff, TIFFTAG_IMAGEWIDTH, &l->width);
  TIFFGetField(tiff, TIFFTAG_IMAGELENGTH, &l->height);
  TIFFGetFieldDefaulted(tiff, TIFFTAG_BITSPERSAMPLE, &l->bits);
  TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLESPERPIXEL, &l->samples);
  TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLEFORMAT, &l->number_format);
  TIFFGetFieldDefaulted(tiff, TIFFTAG_PLANARCONFIG, &l->planar);
  TIFFGetFieldDefaulted(tiff, TIFFTAG_COMPRESSION, &compression);
  if (!TIFFGetField(tiff, TIFFTAG_PHOTOMETRIC, &l->photometric))
    l->photometric = l->samples < 3 ? PHOTOMETRIC_MINISBLACK : PHOTOMETRIC_RGB;
  if (TIFFGetField(tiff, TIFFTAG_EXTRASAMPLES, &extra_count, &extras) && extra_count)
    l->alpha = extras[extra_count - 1];
  if (l->photometric == PHOTOMETRIC_RGB && l->samples == 4 && !l->alpha)
    l->alpha = EXTRASAMPLE_UNASSALPHA;
  if (l->photometric == PHOTOMETRIC_YCBCR && compression == COMPRESSION_JPEG &&
      l->planar == PLANARCONFIG_CONTIG) {
    TIFFSetField(tiff, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
    l->photometric = PHOTOMETRIC_RGB;
  }
  const bool floats = l->number_format == SAMPLEFORMAT_IEEEFP;
  if (!l->bits || l->bits > 64 || l->number_format > SAMPLEFORMAT_VOID ||
      (floats && l->bits != 16 && l->bits != 32 && l->bits != 64))
    return fail("TIFF samples of %u bits in format %u are not supported", l->bits,
                l->number_format);
  if (l->photometric != PHOTOMETRIC_PALETTE) return true;
  if (l->bits > 16 || l->number_format != SAMPLEFORMAT_UINT ||
      !TIFFGetField(tiff, TIFFTAG_COLORMAP, &l->palette[0], &l->palette[1], &l->palette[2]))
    return fail("damaged TIFF: it has no palette");
  /* Some writers store 8-bit colours, in the low byte or in the high one. */
  unsigned used = 0;
  for (size_t i = 0; i < 3U << l->bits; i++) used |= l->palette[i % 3][i / 3];
  l->palette_white = used <= 0xff ? 0xff : used & 0xff ? 0xffff : 0xff00;
  return true;
}

static void straighten_alpha(page *p) {
  for (size_t i = 0; i < page_samples(p); i += p->channels) {
    const double alpha = page_get(p, i + p->channels - 1);
    for (size_t c = 0; c + 1 < p->channels && alpha > 0; c++)
      page_set(p, i + c, page_get(p, i + c) / alpha);
  }
}

static void read_metadata(TIFF *tiff, const layout *l, raster *image) {
  uint32_t size = 0;
  uint8_t *profile = NULL;
  uint16_t unit = RESUNIT_INCH;
  float across = 0, down = 0;
  if (l->photometric <= PHOTOMETRIC_PALETTE &&
      TIFFGetField(tiff, TIFFTAG_ICCPROFILE, &size, &profile) &&
      (profile = duplicate(profile, size)))
    image->icc = (bytes){profile, size};
  TIFFGetField(tiff, TIFFTAG_RESOLUTIONUNIT, &unit);
  if (unit != RESUNIT_NONE && TIFFGetField(tiff, TIFFTAG_XRESOLUTION, &across) &&
      TIFFGetField(tiff, TIFFTAG_YRESOLUTION, &down)) {
    image->dpi[0] = across * (unit == RESUNIT_CENTIMETER ? 2.54 : 1);
    image->dpi[1] = down * (unit == RESUNIT_CENTIMETER ? 2.54 : 1);
  }
}

static bool read_page(TIFF *tiff, const read_limits *limits, raster *image) {
  layout l = {0};
  uint16_t orientation = ORIENTATION_TOPLEFT;
  if (!read_layout(tiff, &l)) return false;
  TIFFGetField(tiff, TIFFTAG_ORIENTATION, &orientation);
  const bool inks = l.photometric == PHOTOMETRIC_SEPARATED && l.samples >= 4,
             plain = inks || l.photometric <= PHOTOMETRIC_PALETTE;
  const bool whole_numbers =
      l.number_format == SAMPLEFORMAT_UINT || l.number_format == SAMPLEFORMAT_VOID;
  page shape = {.width = l.width,
                .height = l.height,
                .channels = 3,
                .sample = TW_SAMPLE_UINT8,
                .bilevel = l.bits == 1};
  if (plain) {
    shape.channels = l.samples + (l.palette[0] ? 2U : 0);
    shape.sample = !whole_numbers || l.bits > 16 ? TW_SAMPLE_FLOAT
                   : l.bits > 8                  ? TW_SAMPLE_UINT16
                                                 : TW_SAMPLE_UINT8;
    shape.has_alpha = l.alpha && l.samples > 1;
  }
  page *p = raster_add_page(image, shape, limits);
  tiff_lost_data();
  if (!p || !(plain ? read_pieces(tiff, &l, p) : read_converted(tiff, &l, p, orientation)))
    return false;
  if (l.bits > 32 || (l.bits > 24 && l.number_format != SAMPLEFORMAT_IEEEFP))
    remark("its samples were rounded to 32-bit floats");
  if (inks) page_from_cmyk(p, false);
  if (p->has_alpha && l.alpha == EXTRASAMPLE_ASSOCALPHA) straighten_alpha(p);
  if (image->page_count == 1) read_metadata(tiff, &l, image);
  return raster_orient(image, p, orientation);
}

bool tiff_decode(bytes content, const read_limits *limits, raster *image) {
  FILE *file = fmemopen(content.data, content.size, "rb");
  TIFF *tiff = file ? tiff_open(file, "r") : NULL;
  bool ok = tiff;
  while (ok) {
    uint32_t kind = 0;
    TIFFGetField(tiff, TIFFTAG_SUBFILETYPE, &kind);
    const bool is_thumbnail = image->page_count && kind & (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK);
    ok = is_thumbnail || read_page(tiff, limits, image);
    if (TIFFLastDirectory(tiff)) break;
    ok = ok && (TIFFReadDirectory(tiff) ||
                fail("damaged TIFF: page %zu cannot be read", image->page_count + 1));
  }
  if (tiff) TIFFClose(tiff);
  if (file) fclose(file);
  if (ok) tiff_read_exif(content, image);
  return ok;
}
