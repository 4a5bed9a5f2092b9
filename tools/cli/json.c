#include "json.h"

#include <math.h>
#include <stdint.h>

/* The length of the well-formed UTF-8 character that starts here, or 0. */
static size_t character_length(const uint8_t *at) {
  static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
  if (*at < 0x80) return 1;
  const size_t length = *at < 0xc0 ? 0 : *at < 0xe0 ? 2 : *at < 0xf0 ? 3 : *at < 0xf8 ? 4 : 0;
  uint32_t code = *at & 0x7fU >> length;
  for (size_t i = 1; i < length; i++) {
    if (at[i] >> 6 != 2) return 0;
    code = code << 6 | (at[i] & 0x3fU);
  }
  return code >= least[length] && code <= 0x10ffff && code >> 11 != 0xd800 >> 11 ? length : 0;
}

void json_string(FILE *file, const char *text) {
  fputc('"', file);
  for (const uint8_t *at = (const uint8_t *)text; *at;) {
    const size_t length = character_length(at);
    /* A file name may hold stray bytes. They are escaped as Python's file functions expect. */
    if (!length || *at < ' ')
      fprintf(file, "\\u%04x", length ? *at : 0xdc00 + *at);
    else
      fprintf(file, "%s%.*s", *at == '"' || *at == '\\' ? "\\" : "", (int)length, (const char *)at);
    at += length ? length : 1;
  }
  fputc('"', file);
}

void json_text(FILE *file, const char *name, const char *text) {
  fprintf(file, ", \"%s\": %s", name, text ? "" : "null");
  if (text) json_string(file, text);
}

void json_number(FILE *file, const char *name, double value) {
  if (isfinite(value))
    fprintf(file, ", \"%s\": %.*g", name, value == floor(value) ? 17 : 6, value);
  else
    json_text(file, name, NULL);
}

void json_truth(FILE *file, const char *name, bool value) {
  fprintf(file, ", \"%s\": %s", name, value ? "true" : "false");
}
