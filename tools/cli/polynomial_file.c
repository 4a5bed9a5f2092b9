#include "polynomial_file.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "formats/text.h"

__extension__ typedef unsigned __int128 wide;

static wide reduce(wide value, modulus q) {
  return !q.given ? value : q.value ? value % q.value : (uint64_t)value;
}

/* The integer modulo q, or in two's complement. False if there is no q and it does not fit. */
static bool integer_word(const text_integer *integer, modulus q, uint64_t *word) {
  wide size = 0;
  for (size_t i = 0; i < integer->length + integer->zeros; i++) {
    const char *digit = i < integer->length ? integer->digits + i : "0";
    if (digit != integer->point) size = size * integer->base + text_digit(*digit);
    if (size >> 64) size = reduce(size, q);
    if (size >> 64) return false;
  }
  size = reduce(size, q);
  *word = integer->negative && size ? q.value - (uint64_t)size : (uint64_t)size;
  return q.given || size <= (wide)INT64_MAX + integer->negative;
}

static bool read_word(const char *word, modulus q, npy_array *array, size_t i) {
  const size_t most_zeros = 4096;
  text_integer integer;
  if (array->kind == 'f') {
    ((double *)array->data)[i] = strtod(word, NULL);
    return isfinite(((double *)array->data)[i]) || fail("%.40s overflows a double", word);
  }
  if (!text_as_integer(word, &integer))
    return fail("%.40s is a fraction, and --mod needs integers", word);
  /* 1.152921504606847e+18 is a double that was printed, and its last digits are lost. */
  if (integer.zeros > most_zeros || (integer.point && integer.zeros && integer.length > 15))
    return fail("%.40s is not an exact integer: write all its digits", word);
  text_doubt_rounding(&integer);
  return integer_word(&integer, q, (uint64_t *)array->data + i) ||
         fail("%.40s overflows 64 bits", word);
}

static bool from_table(const text_table *table, modulus q, polynomials *batch) {
  npy_array *array = &batch->array;
  *array = (npy_array){2,
                       {table->row_count, table->rows->count},
                       table->word_count,
                       q.given ? 'u' : 'i',
                       sizeof(uint64_t),
                       allocate(table->word_count, sizeof(uint64_t))};
  array->rank = table->row_count > 1 ? 2 : 1;
  array->shape[array->rank - 1] = table->rows->count;
  batch->lines = allocate(table->row_count, sizeof *batch->lines);
  if (!array->data || !batch->lines) return false;
  for (size_t i = 0; i < table->word_count && !q.given; i++)
    if (!text_as_integer(table->words[i], &(text_integer){0})) array->kind = 'f';
  for (size_t r = 0; r < table->row_count; r++) {
    const text_row *row = &table->rows[r];
    batch->lines[r] = row->line;
    for (size_t i = row->first; i < row->first + row->count; i++)
      if (!read_word(table->words[i], q, array, i))
        return fail("line %zu: %s", row->line, failure());
  }
  return true;
}

static bool from_text(bytes content, modulus q, polynomials *batch) {
  text_table table;
  if (!text_decode(content, TEXT_POLYNOMIALS, &table)) return false;
  const bool ok = text_require_even_rows(&table) && from_table(&table, q, batch);
  if (ok && table.row_count > 1 && table.rows->count == 1)
    remark(
        "with one number a line, each line is a constant polynomial; write a polynomial's "
        "coefficients on one line");
  text_free(&table);
  return ok;
}

static bool whole_reals_to_integers(npy_array *array) {
  if (!npy_convert(array, 'f', sizeof(double))) return false;
  const size_t length = array->shape[array->rank - 1];
  for (size_t i = 0; i < array->count; i++) {
    const double value = npy_real(array, i);
    if (value != floor(value) || fabs(value) > 0x1p53)
      return fail(
          "row %zu: %.17g is a fraction, or past what its type holds exactly, and --mod needs "
          "integers",
          i / length, value);
    memcpy((int64_t *)array->data + i, &(int64_t){(int64_t)value}, sizeof(int64_t));
  }
  array->kind = 'i';
  return true;
}

static bool from_array(bytes content, modulus q, npy_array *array) {
  if (!npy_decode(content, array)) return false;
  if (array->kind == 'c') return fail("coefficients cannot be complex");
  if (array->rank < 1 || array->rank > 2)
    return fail("its shape must be (n) or (batch, n), and has %zu axes", array->rank);
  if (!array->shape[array->rank - 1]) return fail("a polynomial cannot have a length of 0");
  if (!npy_require_finite(array)) return false;
  if (array->kind == 'f' && q.given) return whole_reals_to_integers(array);
  return array->item_bytes >= 4 || npy_convert(array, array->kind == 'f' ? 'f' : 'i', 4);
}

bool read_polynomials(const char *path, modulus q, polynomials *batch) {
  bytes content;
  *batch = (polynomials){0};
  const bool ok =
      read_file(path, &content) &&
      (is_npy(content) ? from_array(content, q, &batch->array) : from_text(content, q, batch));
  free(content.data);
  if (!ok) return false;
  batch->length = batch->array.shape[batch->array.rank - 1];
  batch->count = batch->array.count / batch->length;
  return true;
}

void free_polynomials(polynomials *batch) {
  free(batch->array.data);
  free(batch->lines);
}

tw_coefficient coefficient_type(const npy_array *array) {
  if (array->item_bytes == 4)
    return array->kind == 'f' ? TW_FLOAT32 : array->kind == 'i' ? TW_INT32 : TW_UINT32;
  return array->kind == 'f' ? TW_FLOAT64 : array->kind == 'i' ? TW_INT64 : TW_UINT64;
}

bool write_polynomial_text(FILE *file, void *content) {
  const npy_array *array = content;
  for (size_t i = 0; i < array->count; i++) {
    if (array->kind == 'f')
      fprintf(file, "%.*g", array->item_bytes == 4 ? 9 : 17, npy_real(array, i));
    else if (array->kind == 'i')
      fprintf(file, "%" PRId64, (int64_t)npy_word(array, i));
    else
      fprintf(file, "%" PRIu64, npy_word(array, i));
    fputc((i + 1) % array->shape[array->rank - 1] ? ' ' : '\n', file);
  }
  return true;
}
