#include "npy.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char magic[] = "\x93NUMPY";
enum { MAGIC_BYTES = sizeof magic - 1, LONGEST_HEADER = 4096 };

bool is_npy(bytes content) { return starts_with(content, magic, MAGIC_BYTES); }

/* What follows a key and its colon in the header's dictionary, or "". */
static const char *value_of(const char *header, const char *key) {
  const char *at = strstr(header, key);
  at = at ? strchr(at, ':') : NULL;
  return at ? at + 1 + strspn(at + 1, " ") : "";
}

static bool parse_type(const char *text, npy_array *array, bool *swapped) {
  static const char *const known[] = {"b1", "i1", "i2", "i4", "i8", "u1", "u2",
                                      "u4", "u8", "f2", "f4", "f8", "c8", "c16"};
  if (!*text || !strchr("'\"", *text) || !text[1] || !strchr("<>|=", text[1]))
    return fail("its items are not plain numbers");
  const size_t length = strcspn(text + 2, "'\"");
  for (size_t i = 0; i < COUNT(known); i++) {
    if (strlen(known[i]) != length || strncmp(text + 2, known[i], length) != 0) continue;
    array->kind = *known[i];
    array->item_bytes = strtoul(known[i] + 1, NULL, 10);
    *swapped = text[1] == (host_is_big_endian() ? '<' : '>');
    return true;
  }
  return fail("its type %.*s is not supported", (int)(length < 16 ? length : 16), text + 2);
}

static bool parse_shape(const char *text, npy_array *array) {
  if (*text++ != '(') return fail("its header has no shape");
  size_t room = SIZE_MAX / 32;
  for (array->count = 1; *(text += strspn(text, " ,L")) != ')'; array->rank++) {
    char *end;
    if (!isdigit((uint8_t)*text) || array->rank == MOST_AXES) return fail("its shape is damaged");
    const size_t length = array->shape[array->rank] = strtoull(text, &end, 10);
    if (length > room) return fail("it claims an axis of %zu, more than can be stored", length);
    room /= length ? length : 1;
    array->count *= length;
    text = end;
  }
  return true;
}

bool npy_describe(bytes content, npy_array *array, size_t *data_offset, bool *swapped,
                  bool *fortran) {
  *array = (npy_array){0};
  if (!is_npy(content)) return fail("it is not a .npy file");
  if (content.size < MAGIC_BYTES + 6) return fail("it is truncated");
  const size_t width = content.data[MAGIC_BYTES] == 1 ? 2 : 4, start = MAGIC_BYTES + 2 + width;
  const size_t length = load_number(content.data + MAGIC_BYTES + 2, width, false);
  if (length > content.size - start) return fail("it is truncated");
  char header[LONGEST_HEADER + 1] = {0};
  memcpy(header, content.data + start, length < LONGEST_HEADER ? length : LONGEST_HEADER);
  *data_offset = start + length;
  *fortran = *value_of(header, "fortran_order") == 'T';
  return parse_type(value_of(header, "descr"), array, swapped) &&
         parse_shape(value_of(header, "shape"), array);
}

static void copy_from_fortran_order(const npy_array *array, const uint8_t *source) {
  size_t index[MOST_AXES] = {0}, strides[MOST_AXES], at = 0;
  for (size_t axis = 0, stride = array->item_bytes; axis < array->rank;
       stride *= array->shape[axis++])
    strides[axis] = stride;
  for (size_t i = 0; i < array->count; i++) {
    memcpy((uint8_t *)array->data + i * array->item_bytes, source + at, array->item_bytes);
    for (size_t axis = array->rank; axis-- > 0;) {
      at += strides[axis];
      if (++index[axis] < array->shape[axis]) break;
      at -= strides[axis] * index[axis];
      index[axis] = 0;
    }
  }
}

static size_t parts(const npy_array *array) { return array->kind == 'c' ? 2 : 1; }

bool npy_decode(bytes content, npy_array *array) {
  size_t offset = 0;
  bool swapped = false, fortran = false;
  if (!npy_describe(content, array, &offset, &swapped, &fortran)) return false;
  const size_t size = array->count * array->item_bytes, width = array->item_bytes / parts(array);
  if (content.size - offset < size)
    return fail("it is truncated: it claims %zu bytes of data, and has %zu", size,
                content.size - offset);
  uint8_t *data = array->data = allocate(size, 1);
  if (!data) return false;
  if (fortran)
    copy_from_fortran_order(array, content.data + offset);
  else
    memcpy(data, content.data + offset, size);
  for (size_t at = 0; swapped && at < size; at += width)
    store_number(data + at, width, true, load_number(data + at, width, false));
  return true;
}

bool npy_read(const char *path, npy_array *array) {
  bytes content;
  *array = (npy_array){0};
  const bool ok = read_file(path, &content) && npy_decode(content, array);
  free(content.data);
  return ok;
}

bool npy_write_header(FILE *file, const npy_array *array) {
  enum { PREAMBLE = MAGIC_BYTES + 4, ALIGNMENT = 64 };
  char header[128 + MOST_AXES * 24];
  int length =
      snprintf(header, sizeof header, "{'descr': '%c%c%zu', 'fortran_order': False, 'shape': (",
               host_is_big_endian() ? '>' : '<', array->kind, array->item_bytes);
  for (size_t axis = 0; axis < array->rank; axis++)
    length +=
        snprintf(header + length, sizeof header - (size_t)length, "%zu, ", array->shape[axis]);
  const int padded = (PREAMBLE + length + 3 + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT - PREAMBLE;
  return fprintf(file, "%s%c%c%c%c%s)}%*s\n", magic, 1, 0, padded & 255, padded >> 8, header,
                 padded - length - 3, "") > 0;
}

bool npy_write(FILE *file, const npy_array *array) {
  return npy_write_header(file, array) &&
         fwrite(array->data, array->item_bytes, array->count, file) == array->count;
}

double half_to_double(uint16_t half) {
  const int exponent = half >> 10 & 31, fraction = half & 1023;
  const double size = exponent == 31 ? (fraction ? NAN : INFINITY)
                      : exponent     ? ldexp(1024 + fraction, exponent - 25)
                                     : ldexp(fraction, -24);
  return half >> 15 ? -size : size;
}

uint64_t npy_word(const npy_array *array, size_t i) {
  const size_t width = array->item_bytes;
  const uint64_t word =
      load_number((const uint8_t *)array->data + i * width, width, host_is_big_endian());
  const uint64_t sign = array->kind == 'i' ? UINT64_C(1) << (8 * width - 1) : 0;
  return (word ^ sign) - sign;
}

double npy_real(const npy_array *array, size_t i) {
  if (array->kind == 'i') return (double)(int64_t)npy_word(array, i);
  if (array->kind == 'u' || array->kind == 'b') return (double)npy_word(array, i);
  const size_t width = array->item_bytes / parts(array);
  return width == 8   ? ((const double *)array->data)[i]
         : width == 4 ? ((const float *)array->data)[i]
                      : half_to_double(((const uint16_t *)array->data)[i]);
}

bool npy_convert(npy_array *array, char kind, size_t item_bytes) {
  if (array->kind == kind && array->item_bytes == item_bytes) return true;
  uint8_t *data = allocate(array->count, item_bytes);
  if (!data) return false;
  const size_t new_parts = kind == 'c' ? 2 : 1;
  for (size_t i = 0; i < array->count * new_parts; i++) {
    const double value = parts(array) == new_parts ? npy_real(array, i)
                         : i % 2                   ? 0
                                                   : npy_real(array, i / 2);
    if (kind == 'i' || kind == 'u')
      store_number(data + i * item_bytes, item_bytes, host_is_big_endian(), npy_word(array, i));
    else if (item_bytes / new_parts == sizeof(double))
      ((double *)data)[i] = value;
    else
      ((float *)data)[i] = (float)value;
  }
  free(array->data);
  array->data = data;
  array->kind = kind;
  array->item_bytes = item_bytes;
  return true;
}

bool npy_require_finite(const npy_array *array) {
  const size_t reals = array->kind == 'f' || array->kind == 'c' ? array->count * parts(array) : 0;
  size_t i = 0;
  while (i < reals && isfinite(npy_real(array, i))) i++;
  if (i == reals) return true;
  char index[MOST_AXES * 24] = "";
  for (size_t axis = 0, within = array->count; axis < array->rank; axis++) {
    within /= array->shape[axis];
    snprintf(index + strlen(index), sizeof index - strlen(index), axis ? ", %zu" : "%zu",
             i / parts(array) / within % array->shape[axis]);
  }
  return fail("it holds %s at [%s]", isnan(npy_real(array, i)) ? "a NaN" : "an infinity", index);
}
