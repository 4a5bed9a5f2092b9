#include <string.h>

#include "text.h"

typedef struct {
  size_t unit, skipped;
  bool big_endian;
} encoding;

/* From the byte-order mark or, without one, from the zeros beside the first character. */
static encoding detect(bytes content) {
  if (starts_with(content, "\xff\xfe\0\0", 4)) return (encoding){4, 4, false};
  if (starts_with(content, "\0\0\xfe\xff", 4)) return (encoding){4, 4, true};
  if (starts_with(content, "\xff\xfe", 2)) return (encoding){2, 2, false};
  if (starts_with(content, "\xfe\xff", 2)) return (encoding){2, 2, true};
  if (content.size >= 2 && !content.data[0] != !content.data[1])
    return (encoding){2, 0, !content.data[0]};
  return (encoding){1, 0, false};
}

/* Bytes that are not UTF-8 are taken for Windows-1252. */
static uint32_t next_utf8(bytes content, size_t *at) {
  const uint32_t lead = content.data[(*at)++], windows_dash = 0x96;
  const size_t more = lead >= 0xf0 ? 3 : lead >= 0xe0 ? 2 : lead >= 0xc2 ? 1 : 0;
  uint32_t code = lead & (0x3f >> more);
  for (size_t i = 0; i < more; i++) {
    if (*at + i >= content.size || content.data[*at + i] >> 6 != 2) return lead;
    code = code << 6 | (content.data[*at + i] & 0x3f);
  }
  *at += more;
  return more ? code : lead == windows_dash ? 0x2013 : lead;
}

/* 0 for a character that counts for nothing. */
static char stand_in(uint32_t code) {
  switch (code) {
    case 0xfeff:
    case 0x200b:
    case 0x200e:
    case 0x200f:
    case 0x1a:
      return 0;
    case 0x2212:
    case 0x2010:
    case 0x2011:
    case 0x2012:
    case 0x2013:
    case 0x2014:
      return '-';
    case 0xa0:
    case 0x2007:
    case 0x2009:
    case 0x202f:
      return TEXT_NARROW_SPACE;
    case 0x201c:
    case 0x201d:
      return '"';
    case 0x2028:
    case 0x85:
    case '\f':
    case '\r':
      return '\n';
    case 0x3000:
      return ' ';
    default:
      return (char)(code >= 0xff01 && code <= 0xff5e ? code - 0xfee0
                    : code && code < 0x80            ? code
                                                     : '?');
  }
}

char *text_to_ascii(bytes content) {
  const encoding found = detect(content);
  char *text = allocate(content.size + 1, 1), *end = text;
  if (!text) return NULL;
  for (size_t at = found.skipped, previous = 0; at + found.unit <= content.size;) {
    const uint32_t code =
        found.unit == 1 ? next_utf8(content, &at)
                        : (uint32_t)load_number(content.data + at, found.unit, found.big_endian);
    if (found.unit > 1) at += found.unit;
    if (code != '\n' || previous != '\r') *end = stand_in(code), end += *end != 0;
    previous = code;
  }
  *end = '\0';
  return text;
}
