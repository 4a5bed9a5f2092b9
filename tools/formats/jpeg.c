#include <math.h>
#include <setjmp.h>
#include <stdlib.h>
#include <string.h>

#include "raster.h"

// clang-format off
#include <jpeglib.h>
#include <jerror.h>
// clang-format on

static const char exif_prefix[] = "Exif\0";
enum {
  EXIF_MARKER = JPEG_APP0 + 1,
  ICC_MARKER = JPEG_APP0 + 2,
  LONGEST_MARKER = 65533,
  DOTS_PER_INCH = 1,
  DOTS_PER_CENTIMETRE = 2
};

typedef struct {
  struct jpeg_error_mgr manager;
  jmp_buf escape;
} error_handler;

static void on_error(j_common_ptr codec) {
  char message[JMSG_LENGTH_MAX];
  codec->err->format_message(codec, message);
  set_failure(codec->is_decompressor ? "unreadable JPEG: %s" : "%s", message);
  longjmp(((error_handler *)codec->err)->escape, 1);
}

/* libjpeg only warns of lost pixels, and makes them up. Its other warnings are harmless. */
static void on_message(j_common_ptr codec, int level) {
  const int code = codec->err->msg_code;
  if (level < 0 &&
      (code == JWRN_JPEG_EOF || code == JWRN_HIT_MARKER || code == JWRN_HUFF_BAD_CODE ||
       code == JWRN_MUST_RESYNC || code == JWRN_BOGUS_PROGRESSION))
    on_error(codec);
}

static struct jpeg_error_mgr *handle_errors(error_handler *handler) {
  jpeg_std_error(&handler->manager);
  handler->manager.error_exit = on_error;
  handler->manager.emit_message = on_message;
  return &handler->manager;
}

static bool recognise(bytes start) { return starts_with(start, "\xff\xd8\xff", 3); }

static void read_metadata(j_decompress_ptr jpeg, raster *image) {
  unsigned size = 0;
  if (jpeg->out_color_space != JCS_CMYK && jpeg_read_icc_profile(jpeg, &image->icc.data, &size))
    image->icc.size = size;
  for (jpeg_saved_marker_ptr marker = jpeg->marker_list; marker && !image->exif.data;
       marker = marker->next) {
    if (marker->marker != EXIF_MARKER ||
        !starts_with((bytes){marker->data, marker->data_length}, exif_prefix, sizeof exif_prefix))
      continue;
    image->exif.data =
        duplicate(marker->data + sizeof exif_prefix, marker->data_length - sizeof exif_prefix);
    image->exif.size = image->exif.data ? marker->data_length - sizeof exif_prefix : 0;
  }
  const double per_inch = jpeg->density_unit == DOTS_PER_INCH         ? 1
                          : jpeg->density_unit == DOTS_PER_CENTIMETRE ? 2.54
                                                                      : 0;
  image->dpi[0] = jpeg->X_density * per_inch;
  image->dpi[1] = jpeg->Y_density * per_inch;
}

static bool read_pixels(j_decompress_ptr jpeg, bytes content, const read_limits *limits,
                        raster *image) {
  if (setjmp(((error_handler *)jpeg->err)->escape)) return false;
  jpeg_create_decompress(jpeg);
  jpeg_mem_src(jpeg, content.data, content.size);
  jpeg_save_markers(jpeg, EXIF_MARKER, LONGEST_MARKER);
  jpeg_save_markers(jpeg, ICC_MARKER, LONGEST_MARKER);
  jpeg_read_header(jpeg, TRUE);
  jpeg_calc_output_dimensions(jpeg);
  page *p = raster_add_page(image,
                            (page){.width = jpeg->output_width,
                                   .height = jpeg->output_height,
                                   .channels = (size_t)jpeg->output_components,
                                   .sample = TW_SAMPLE_UINT8},
                            limits);
  if (!p) return false;
  read_metadata(jpeg, image);
  jpeg_start_decompress(jpeg);
  while (jpeg->output_scanline < p->height)
    jpeg_read_scanlines(jpeg, &(JSAMPROW){page_row(p, jpeg->output_scanline)}, 1);
  if (jpeg->out_color_space == JCS_CMYK) page_from_cmyk(p, jpeg->saw_Adobe_marker);
  return true;
}

static bool decode(bytes content, const read_limits *limits, raster *image) {
  error_handler handler;
  struct jpeg_decompress_struct jpeg = {.err = handle_errors(&handler)};
  const bool ok = read_pixels(&jpeg, content, limits, image);
  jpeg_destroy_decompress(&jpeg);
  return ok;
}

static void write_metadata(j_compress_ptr jpeg, const raster *image) {
  const size_t size = sizeof exif_prefix + image->exif.size;
  if (size > LONGEST_MARKER) {
    remark("the EXIF data is too long for JPEG, and was left out");
  } else if (image->exif.size) {
    jpeg_write_m_header(jpeg, EXIF_MARKER, (unsigned)size);
    for (size_t i = 0; i < size; i++)
      jpeg_write_m_byte(
          jpeg, i < sizeof exif_prefix ? exif_prefix[i] : image->exif.data[i - sizeof exif_prefix]);
  }
  if (image->icc.size) jpeg_write_icc_profile(jpeg, image->icc.data, (unsigned)image->icc.size);
}

static bool write_pixels(j_compress_ptr jpeg, FILE *file, const raster *image, int quality) {
  const int full_colour_quality = 90;
  const page *p = image->pages;
  if (setjmp(((error_handler *)jpeg->err)->escape)) return false;
  jpeg_create_compress(jpeg);
  jpeg_stdio_dest(jpeg, file);
  jpeg->image_width = (JDIMENSION)p->width;
  jpeg->image_height = (JDIMENSION)p->height;
  jpeg->input_components = (int)p->channels;
  jpeg->in_color_space = p->channels == 1 ? JCS_GRAYSCALE : JCS_RGB;
  jpeg_set_defaults(jpeg);
  jpeg_set_quality(jpeg, quality, TRUE);
  if (quality >= full_colour_quality)
    jpeg->comp_info->h_samp_factor = jpeg->comp_info->v_samp_factor = 1;
  if (image->dpi[0] >= 1 && image->dpi[1] >= 1) {
    jpeg->density_unit = DOTS_PER_INCH;
    jpeg->X_density = (UINT16)lround(fmin(image->dpi[0], UINT16_MAX));
    jpeg->Y_density = (UINT16)lround(fmin(image->dpi[1], UINT16_MAX));
  }
  jpeg_start_compress(jpeg, TRUE);
  write_metadata(jpeg, image);
  while (jpeg->next_scanline < p->height)
    jpeg_write_scanlines(jpeg, &(JSAMPROW){page_row(p, jpeg->next_scanline)}, 1);
  jpeg_finish_compress(jpeg);
  return true;
}

static bool encode(FILE *file, const raster *image, int quality) {
  error_handler handler;
  struct jpeg_compress_struct jpeg = {.err = handle_errors(&handler)};
  const bool ok = write_pixels(&jpeg, file, image, quality);
  jpeg_destroy_compress(&jpeg);
  return ok;
}

const format jpeg_format = {
    "JPEG", "jpg jpeg jpe jfif ", recognise,       decode,
    encode, TW_SAMPLE_UINT8,      TW_SAMPLE_UINT8, HOLDS_ICC | HOLDS_EXIF | HOLDS_RESOLUTION};
