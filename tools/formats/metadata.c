/* What becomes of all that a file says beside its pixels. */
#include <string.h>

#include "tiff_tags.h"

void note_loss(const format *to, const char *what) {
  remarkf("%s is written without %s", to->name, what);
}

void note_unread(raster *image, const char *what) {
  size_t i = 0;
  while (i + 1 < COUNT(image->unread) && image->unread[i] && image->unread[i] != what) i++;
  image->unread[i] = what;
}

void name_losses(const raster *image, const format *to) {
  const struct {
    bool present;
    unsigned needs;
    const char *name;
  } parts[] = {{image->page_count > 1, HOLDS_PAGES, "the pages after the first"},
               {image->icc.size, HOLDS_ICC, "the ICC profile"},
               {image->exif.size, HOLDS_EXIF, "the EXIF data"},
               {image->dpi[0] > 0, HOLDS_RESOLUTION, "the resolution"},
               {image->xmp.size, HOLDS_XMP, "the XMP data"},
               {image->iptc.size, HOLDS_IPTC, "the IPTC data"},
               {image->photoshop.size, HOLDS_IPTC, "Photoshop's settings"},
               {image->comment.size, HOLDS_COMMENT, "the comment"}};
  for (size_t i = 0; i < COUNT(parts); i++)
    if (parts[i].present && !(to->holds & parts[i].needs)) note_loss(to, parts[i].name);
  for (size_t i = 0; i < COUNT(image->unread) && image->unread[i]; i++)
    note_loss(to, image->unread[i]);
  if (image->format && image->format != to && image->format->name_own)
    image->format->name_own(image, to);
}

enum { RESOURCE_IPTC = 0x404, RESOURCE_OLD_THUMBNAIL = 0x409, RESOURCE_THUMBNAIL = 0x40c };

/* Each is "8BIM", a number, a counted name and a counted value, both padded to an even length. */
bool read_photoshop(bytes resources, raster *image) {
  bool ok = true;
  while (ok && starts_with(resources, "8BIM", 4) && resources.size >= 12) {
    const size_t code = load_number(resources.data + 4, 2, true),
                 head = 6 + ((resources.data[6] + 2U) & ~1U) + 4,
                 size =
                     head <= resources.size ? load_number(resources.data + head - 4, 4, true) : 0;
    if (head + size > resources.size) break;
    if (code == RESOURCE_IPTC && !image->iptc.size)
      ok = append_bytes(&image->iptc, (bytes){resources.data + head, size});
    if (code != RESOURCE_IPTC && code != RESOURCE_THUMBNAIL && code != RESOURCE_OLD_THUMBNAIL)
      ok = append_bytes(&image->photoshop, (bytes){resources.data, head + size}) &&
           append_bytes(&image->photoshop, (bytes){(uint8_t[]){0}, size % 2});
    resources = bytes_from(resources, head + size + size % 2);
  }
  return ok;
}

bool join_photoshop(const raster *image, bytes *resources) {
  uint8_t head[12] = {'8', 'B', 'I', 'M', RESOURCE_IPTC >> 8, RESOURCE_IPTC & 0xff};
  store_number(head + 8, 4, true, image->iptc.size);
  return (!image->iptc.size ||
          (append_bytes(resources, (bytes){head, sizeof head}) &&
           append_bytes(resources, image->iptc) &&
           append_bytes(resources, (bytes){(uint8_t[]){0}, image->iptc.size % 2}))) &&
         append_bytes(resources, image->photoshop);
}

/* Cuts out each stretch of a text from `open` to the end of the next `close`. */
static void cut_out(bytes *text, const char *open, const char *close) {
  for (uint8_t *at = text->data, *end;
       text->size &&
       (at = memmem(at, text->size - (size_t)(at - text->data), open, strlen(open)));) {
    end = memmem(at, text->size - (size_t)(at - text->data), close, strlen(close));
    if (!end) return;
    end += strlen(close);
    memmove(at, end, text->size + 1 - (size_t)(end - text->data));
    text->size -= (size_t)(end - at);
  }
}

void reset_xmp_orientation(bytes xmp) {
  static const char name[] = "tiff:Orientation";
  uint8_t *at = xmp.size ? memmem(xmp.data, xmp.size, name, strlen(name)) : NULL;
  if (!at) return;
  at += strlen(name);
  at += strspn((char *)at, "=\"'> ");
  if (*at >= '2' && *at <= '8') *at = '1';
}

void forget_values(raster *image) {
  exif_drop_thumbnail(image->exif);
  cut_out(&image->xmp, "<xmp:Thumbnails>", "</xmp:Thumbnails>");
  for (page *p = image->pages; p < image->pages + image->page_count; p++) {
    note *gdal = notes_find(&p->tags, TAG_GDAL_METADATA);
    if (gdal) cut_out(&gdal->value, "<Item name=\"STATISTICS_", "</Item>");
    tiff_drop_tags(&p->tags, TAGS_OF_EXTREMES);
  }
}

void forget_geometry(raster *image) {
  image->dpi[0] = image->dpi[1] = 0;
  clear_bytes(&image->icc);
  for (page *p = image->pages; p < image->pages + image->page_count; p++)
    for (tag_group group = TAGS_OF_PLACE; group <= TAGS_OF_RESOLUTION; group++)
      tiff_drop_tags(&p->tags, group);
}
