/* Reading files whole, and writing them whole or not at all. */
#pragma once

#include <stdint.h>
#include <stdio.h>

#include "failure.h"

typedef struct {
  uint8_t *data;
  size_t size;
} bytes;

bool read_file(const char *path, bytes *content);

/* Up to `room` bytes from the start of a regular file; none if it cannot be read. */
bytes peek_file(const char *path, uint8_t *room, size_t size);

bool starts_with(bytes content, const char *prefix, size_t length);

const char *last_component(const char *path);

/* What follows the last dot of the last component, or "". */
const char *extension_of(const char *path);

/* An unsigned number of `width` bytes. */
static inline uint64_t load_number(const uint8_t *at, size_t width, bool big_endian) {
  uint64_t value = 0;
  for (size_t i = 0; i < width; i++) value = value << 8 | at[big_endian ? i : width - 1 - i];
  return value;
}

static inline void store_number(uint8_t *at, size_t width, bool big_endian, uint64_t value) {
  for (size_t i = 0; i < width; i++, value >>= 8)
    at[big_endian ? width - 1 - i : i] = (uint8_t)value;
}

/* A number in a TIFF structure, whose first byte gives its byte order; 0 if it lies outside. */
static inline size_t tiff_number(bytes tiff, size_t at, size_t width) {
  return at <= tiff.size && width <= tiff.size - at
             ? load_number(tiff.data + at, width, tiff.data[0] == 'M')
             : 0;
}

static inline bool host_is_big_endian(void) { return __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__; }

/* A draft is written beside its output, under a hidden name that follows from the output's. So a
 * later run finds what a killed one left. It can be read too, as libtiff needs. */
typedef struct {
  FILE *file;
  const char *path;
  char *draft_path;
} draft;

bool draft_open(const char *path, draft *output);

/* Gives the draft its name if it was `written`, and otherwise removes it. */
bool draft_close(draft *output, bool written, bool overwrite);

/* Removes a draft for `path` that nobody is writing. */
void draft_clear(const char *path);
bool is_draft_name(const char *name);
