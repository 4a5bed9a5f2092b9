#include <stdlib.h>
#include <string.h>

#include "tiff_io.h"

enum { STRIP_BYTES = 256 * 1024 };

static bool describe_page(TIFF *tiff, const raster *image, const page *p, bool bilevel,
                          uint32_t strip_rows) {
  const bool floats = p->sample == TW_SAMPLE_FLOAT, colour = p->channels - p->has_alpha >= 3;
  const size_t extra_count = p->channels - (colour ? 3 : 1);
  uint16_t *extras = allocate_zeros(extra_count, sizeof *extras);
  if (!extras) return false;
  if (p->has_alpha) extras[extra_count - 1] = EXTRASAMPLE_UNASSALPHA;
  TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, (uint32_t)p->width);
  TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, (uint32_t)p->height);
  TIFFSetField(tiff, TIFFTAG_SAMPLESPERPIXEL, (int)p->channels);
  TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, bilevel ? 1 : 8 * (int)sample_bytes(p->sample));
  TIFFSetField(tiff, TIFFTAG_SAMPLEFORMAT, floats ? SAMPLEFORMAT_IEEEFP : SAMPLEFORMAT_UINT);
  TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, colour ? PHOTOMETRIC_RGB : PHOTOMETRIC_MINISBLACK);
  TIFFSetField(tiff, TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG);
  TIFFSetField(tiff, TIFFTAG_ROWSPERSTRIP, strip_rows);
  TIFFSetField(tiff, TIFFTAG_COMPRESSION, COMPRESSION_ADOBE_DEFLATE);
  TIFFSetField(tiff, TIFFTAG_ZIPQUALITY, 1);
  if (!floats && !bilevel) TIFFSetField(tiff, TIFFTAG_PREDICTOR, PREDICTOR_HORIZONTAL);
  if (extra_count) TIFFSetField(tiff, TIFFTAG_EXTRASAMPLES, (int)extra_count, extras);
  if (image->icc.size && colour == (image->pages->channels >= 3))
    TIFFSetField(tiff, TIFFTAG_ICCPROFILE, (uint32_t)image->icc.size, image->icc.data);
  if (image->dpi[0] > 0) {
    TIFFSetField(tiff, TIFFTAG_RESOLUTIONUNIT, RESUNIT_INCH);
    TIFFSetField(tiff, TIFFTAG_XRESOLUTION, image->dpi[0]);
    TIFFSetField(tiff, TIFFTAG_YRESOLUTION, image->dpi[1]);
  }
  free(extras);
  return true;
}

static bool write_page(TIFF *tiff, const raster *image, const page *p) {
  const bool bilevel = page_is_bilevel(p);
  const size_t pitch = bilevel ? (p->width + 7) / 8 : row_bytes(p), rows = STRIP_BYTES / pitch + 1;
  uint8_t *strip = allocate(rows, pitch); /* libtiff's predictor changes what it is given */
  bool ok = strip && describe_page(tiff, image, p, bilevel, (uint32_t)rows);
  for (size_t top = 0; ok && top < p->height; top += rows) {
    const size_t count = p->height - top < rows ? p->height - top : rows;
    for (size_t y = 0; y < count && bilevel; y++) pack_bits(p, top + y, true, strip + y * pitch);
    if (!bilevel) memcpy(strip, page_row(p, top), count * pitch);
    ok = TIFFWriteEncodedStrip(tiff, (uint32_t)(top / rows), strip, (tmsize_t)(count * pitch)) >= 0;
  }
  free(strip);
  return ok && TIFFWriteDirectory(tiff);
}

bool tiff_encode(FILE *file, const raster *image, int quality) {
  (void)quality;
  size_t size = 0;
  for (size_t i = 0; i < image->page_count; i++)
    size += image->pages[i].height * row_bytes(&image->pages[i]);
  const bool big = size > UINT32_MAX / 8 * 7;
  TIFF *tiff = tiff_open(file, big ? "w8" : "w");
  bool ok = tiff;
  for (size_t i = 0; ok && i < image->page_count; i++)
    ok = write_page(tiff, image, &image->pages[i]);
  if (tiff) TIFFClose(tiff);
  if (big && image->exif.size) remark("BigTIFF is written without the EXIF data");
  return ok && (big || !image->exif.size || tiff_write_exif(file, image->exif));
}
