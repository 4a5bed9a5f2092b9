/* EXIF is a TIFF directory, so carrying it into or out of a TIFF file is copying entries, with
 * their offsets and byte order adjusted. libtiff can do that only for the tags that it knows. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tiff_io.h"

enum {
  ENTRY_BYTES = 12,
  HEADER_BYTES = 8,
  TAG_EXIF = 34665,
  TAG_GPS = 34853,
  TAG_INTEROPERABILITY = 40965,
  DEEPEST = 2,
  MOST_ENTRIES = 256,
  LARGEST_VALUE = 65536
};

typedef struct {
  bytes source;
  FILE *target;
  bool big_endian; /* the target */
  uint8_t entries[DEEPEST + 1][MOST_ENTRIES][ENTRY_BYTES];
} copier;

/* Those that say who took the picture, when and with what; not how its pixels are stored. */
static bool describes_the_scene(size_t tag) {
  static const uint16_t tags[] = {270, 271, 272, 305, 306, 315, 33432, TAG_EXIF, TAG_GPS};
  for (size_t i = 0; i < COUNT(tags); i++)
    if (tags[i] == tag) return true;
  return false;
}

static size_t aligned_end(FILE *file) {
  fseeko(file, 0, SEEK_END);
  if (ftello(file) % 2) fputc(0, file);
  return (size_t)ftello(file);
}

static size_t write_directory(const copier *c, uint8_t entries[][ENTRY_BYTES], size_t count,
                              size_t next) {
  const size_t at = aligned_end(c->target);
  uint8_t word[4];
  store_number(word, 2, c->big_endian, count);
  fwrite(word, 1, 2, c->target);
  fwrite(entries, ENTRY_BYTES, count, c->target);
  store_number(word, 4, c->big_endian, next);
  fwrite(word, 1, 4, c->target);
  return at;
}

static bool copy_value(const copier *c, size_t at, uint8_t entry[ENTRY_BYTES]) {
  static const uint8_t widths[] = {0, 1, 1, 2, 4, 4, 1, 1, 2, 4, 4, 4, 8};
  const size_t type = tiff_number(c->source, at + 2, 2),
               width = type < COUNT(widths) ? widths[type] : 0;
  const size_t size = tiff_number(c->source, at + 4, 4) * width *
                      (type == TIFF_RATIONAL || type == TIFF_SRATIONAL ? 2 : 1);
  const size_t from = size > 4 ? tiff_number(c->source, at + 8, 4) : at + 8;
  if (!size || size > LARGEST_VALUE || from + size > c->source.size) return false;
  if (size > 4) store_number(entry + 8, 4, c->big_endian, aligned_end(c->target));
  for (size_t i = 0; i < size; i += width) {
    uint8_t word[8];
    store_number(size > 4 ? word : entry + 8 + i, width, c->big_endian,
                 tiff_number(c->source, from + i, width));
    if (size > 4) fwrite(word, 1, width, c->target);
  }
  return true;
}

/* Appends the values, and leaves the entries in c->entries[depth]. Returns how many. */
static size_t copy_entries(copier *c, size_t directory, size_t depth) {
  size_t count = 0, previous = 0;
  for (size_t i = 0, at = directory + 2;
       i < tiff_number(c->source, directory, 2) && count < MOST_ENTRIES; i++, at += ENTRY_BYTES) {
    const size_t tag = tiff_number(c->source, at, 2);
    const bool points_down = tag == TAG_EXIF || tag == TAG_GPS || tag == TAG_INTEROPERABILITY;
    if ((count && tag <= previous) || (!depth && !describes_the_scene(tag)) ||
        (points_down && depth == DEEPEST))
      continue;
    uint8_t *entry = memset(c->entries[depth][count], 0, ENTRY_BYTES);
    store_number(entry, 2, c->big_endian, tag);
    store_number(entry + 2, 2, c->big_endian,
                 points_down ? TIFF_LONG : tiff_number(c->source, at + 2, 2));
    store_number(entry + 4, 4, c->big_endian, points_down ? 1 : tiff_number(c->source, at + 4, 4));
    if (points_down) {
      const size_t below = copy_entries(c, tiff_number(c->source, at + 8, 4), depth + 1);
      store_number(entry + 8, 4, c->big_endian,
                   write_directory(c, c->entries[depth + 1], below, 0));
    }
    count += points_down || copy_value(c, at, entry);
    previous = tag;
  }
  return count;
}

static bool point_header_at(const copier *c, size_t directory) {
  uint8_t word[4];
  store_number(word, 4, c->big_endian, directory);
  return !fseeko(c->target, 4, SEEK_SET) && fwrite(word, 1, 4, c->target) == 4;
}

void tiff_read_exif(bytes content, raster *image) {
  if (content.size < HEADER_BYTES || tiff_number(content, 2, 2) != TIFF_VERSION_CLASSIC) return;
  char *data = NULL;
  size_t size = 0;
  copier c = {.source = content,
              .target = open_memstream(&data, &size),
              .big_endian = content.data[0] == 'M'};
  if (!c.target) return;
  fwrite(content.data, 1, HEADER_BYTES, c.target);
  const size_t count = copy_entries(&c, tiff_number(content, 4, 4), 0),
               directory = write_directory(&c, c.entries[0], count, 0);
  if (!fclose(c.target) && count) {
    image->exif = (bytes){(uint8_t *)data, size};
    store_number(image->exif.data + 4, 4, c.big_endian, directory);
  } else {
    free(data);
  }
}

static int by_tag(const void *a, const void *b) {
  return (int)load_number(a, 2, host_is_big_endian()) -
         (int)load_number(b, 2, host_is_big_endian());
}

/* Writes the first directory again at the end of the file, with the entries added. */
bool tiff_write_exif(FILE *file, bytes exif) {
  copier c = {.source = exif, .target = file, .big_endian = host_is_big_endian()};
  const size_t added = copy_entries(&c, tiff_number(exif, 4, 4), 0);
  uint32_t first = 0, next = 0;
  uint16_t own = 0;
  const int descriptor = fileno(file);
  bool ok = !fflush(file) && pread(descriptor, &first, 4, 4) == 4 &&
            pread(descriptor, &own, 2, first) == 2;
  const ssize_t size = (ssize_t)own * ENTRY_BYTES;
  uint8_t(*entries)[ENTRY_BYTES] = allocate(own + added, ENTRY_BYTES);
  ok = (ok && entries && pread(descriptor, entries, (size_t)size, first + 2) == size &&
        pread(descriptor, &next, 4, first + 2 + size) == 4) ||
       fail("its directory cannot be read back");
  size_t count = own;
  for (size_t i = 0; ok && i < added; i++)
    if (!bsearch(c.entries[0][i], entries, own, ENTRY_BYTES, by_tag))
      memcpy(entries[count++], c.entries[0][i], ENTRY_BYTES);
  if (ok) qsort(entries, count, ENTRY_BYTES, by_tag);
  ok = ok && (count == own || point_header_at(&c, write_directory(&c, entries, count, next)));
  free(entries);
  return ok;
}
