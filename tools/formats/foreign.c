/* Formats that are known, and not read. */
#include <strings.h>

#include "raster.h"

/* These look like TIFFs, but what a TIFF reader finds in them is a thumbnail. */
bool is_camera_raw(const char *extension) {
  static const char *const raw[] = {"3fr", "arw", "cr2", "dng", "erf", "iiq",
                                    "nef", "nrw", "pef", "sr2", "srw"};
  for (size_t i = 0; i < COUNT(raw); i++)
    if (!strcasecmp(extension, raw[i])) return true;
  return false;
}

bool refuse_camera_raw(void) {
  return fail(
      "it is a camera's raw file, which is not read; develop it first, as with 'dcraw_emu -T -6'");
}

bool require_known_format(bytes content) {
  static const struct {
    size_t offset, length;
    const char *signature, *name, *converter; /* no name for camera raw */
  } known[] = {{0, 9, "SIMPLE  =", "FITS", "gdal_translate IN OUT.tif"},
               {128, 4, "DICM", "DICOM", "dcm2pnm +on2 IN OUT.png"},
               {0, 2, "\xff\x0a", "JPEG XL", "djxl IN OUT.png"},
               {4, 4, "JXL ", "JPEG XL", "djxl IN OUT.png"},
               {4, 4, "jP  ", "JPEG 2000", "opj_decompress -i IN -o OUT.tif"},
               {0, 4, "\xff\x4f\xff\x51", "JPEG 2000", "opj_decompress -i IN -o OUT.tif"},
               {0, 4, "\x76\x2f\x31\x01", "OpenEXR", "oiiotool IN -o OUT.tif"},
               {0, 5, "%PDF-", "PDF", "pdfimages -all IN OUT"},
               {4, 7, "ftypcrx"},
               {0, 8, "FUJIFILM"},
               {0, 4, "IIRO"},
               {0, 4, "IIU\0"}};
  for (size_t i = 0; i < COUNT(known); i++)
    if (starts_with(bytes_from(content, known[i].offset), known[i].signature, known[i].length))
      return known[i].name ? fail("it is %s, which is not read; convert it first, as with '%s'",
                                  known[i].name, known[i].converter)
                           : refuse_camera_raw();
  return true;
}
