/* What a file says beside its pixels, in pieces that only its own format can hold: a TIFF's tags, a
 * PNG's chunks and a JPEG's segments. */
#pragma once

#include "file.h"

typedef struct {
  uint32_t code;
  uint16_t type; /* of a tag's values, which are in the host's byte order */
  bytes value;
} note;

typedef struct {
  note *items;
  size_t count;
} notes;

/* These copy the value, and put a zero byte after it. */
bool notes_add(notes *list, uint32_t code, uint16_t type, bytes value);
bool append_bytes(bytes *target, bytes more);

note *notes_find(const notes *list, uint32_t code);
void notes_drop(notes *list, uint32_t code);
void notes_free(notes *list);
void clear_bytes(bytes *target);

static inline bytes bytes_from(bytes whole, size_t at) {
  return at < whole.size ? (bytes){whole.data + at, whole.size - at} : (bytes){0};
}
