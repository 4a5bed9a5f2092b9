#include "integer_file.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "formats/text.h"

__extension__ typedef unsigned __int128 wide;

enum { LIMB_DIGITS = 16, SHORT_LIMBS = 64 }; /* decimal and hexadecimal limbs have as many digits */
static const uint64_t decimal_limb = UINT64_C(10000000000000000);

static uint64_t split_limb(wide *carry, tw_radix radix) {
  const wide rest = radix == TW_DECIMAL ? *carry / decimal_limb : *carry >> 64;
  const uint64_t limb =
      (uint64_t)*carry - (radix == TW_DECIMAL ? (uint64_t)rest * decimal_limb : 0);
  *carry = rest;
  return limb;
}

/* x = x factor + y, where x has the room. */
static void multiply_add(tw_integer *x, uint64_t factor, tw_integer y, tw_radix radix) {
  wide carry = 0;
  size_t i = 0;
  for (; i < x->count || i < y.count || carry; i++) {
    carry += (i < x->count ? (wide)x->limbs[i] * factor : 0) + (i < y.count ? y.limbs[i] : 0);
    x->limbs[i] = split_limb(&carry, radix);
  }
  x->count = i;
}

/* Groups the digits, from the least significant up. */
static bool pack_digits(const text_integer *text, size_t group, tw_integer *x) {
  const size_t digits = text->length + text->zeros;
  *x = (tw_integer){allocate_zeros(digits / group + 1, sizeof *x->limbs), 0, text->negative};
  if (!x->limbs) return false;
  uint64_t weight = 1;
  for (size_t i = digits, place = 0; i--;) {
    const char *digit = i < text->length ? text->digits + i : "0";
    if (digit == text->point) continue;
    if (!place) x->count++, weight = 1;
    x->limbs[x->count - 1] += weight * text_digit(*digit);
    weight *= text->base;
    if (++place == group) place = 0;
  }
  return true;
}

/* Merges neighbouring pieces into high × power + low, and squares the power, which comes last. */
static bool merge_pieces(tw_integer *pieces, size_t *count, tw_radix radix) {
  const size_t pairs = *count / 2, made = pairs + (*count > 2);
  tw_integer *work = allocate_zeros(3 * made, sizeof *work);
  if (!work) return false;
  tw_integer *highs = work, *powers = work + made, *products = work + 2 * made;
  bool ok = true;
  for (size_t i = 0; i < made && ok; i++) {
    highs[i] = pieces[i < pairs ? 2 * i + 1 : *count];
    powers[i] = pieces[*count];
    const size_t room = highs[i].count + powers[i].count + 1;
    products[i] = (tw_integer){allocate(room, sizeof(uint64_t)), room, 0};
    ok = products[i].limbs;
  }
  ok = ok && succeeded(tw_bigmul(engine_context(false), radix, made, highs, powers, products));
  for (size_t i = 0; i < pairs && ok; i++) multiply_add(&products[i], 1, pieces[2 * i], radix);
  const tw_integer odd = *count % 2 ? pieces[*count - 1] : (tw_integer){0};
  for (size_t i = 0; i <= *count; i++)
    if (pieces[i].limbs != odd.limbs) free(pieces[i].limbs);
  memcpy(pieces, products, pairs * sizeof *pieces);
  pieces[pairs] = odd;
  *count -= pairs;
  pieces[*count] = made > pairs ? products[pairs] : (tw_integer){0};
  free(work);
  return ok;
}

/* From limbs that count in `base`: short runs by Horner's rule, then merged by products. */
static bool change_radix(tw_integer *x, uint64_t base, tw_radix radix) {
  size_t count = x->count / SHORT_LIMBS + 1;
  tw_integer *pieces = allocate_zeros(count + 1, sizeof *pieces);
  if (!pieces) return false;
  bool ok = true;
  for (size_t p = 0; p < count + (count > 1) && ok; p++) {
    ok = (pieces[p].limbs = allocate(count > 1 ? SHORT_LIMBS + 2 : x->count + 1, sizeof(uint64_t)));
    for (size_t i = SHORT_LIMBS + (p == count); i-- && ok;) {
      const size_t at = p * SHORT_LIMBS + i;
      uint64_t limb = p == count ? i == SHORT_LIMBS : at < x->count ? x->limbs[at] : 0;
      multiply_add(&pieces[p], base, (tw_integer){&limb, limb != 0, 0}, radix);
    }
  }
  while (ok && count > 1) ok = merge_pieces(pieces, &count, radix);
  free(x->limbs);
  *x = (tw_integer){pieces->limbs, pieces->count, x->negative};
  for (size_t p = 1; p <= count; p++) free(pieces[p].limbs);
  free(pieces);
  return ok;
}

static bool read_integer(const char *word, tw_radix radix, tw_integer *x) {
  enum { HEX_DIGITS_IN_DECIMAL_LIMB = 13 };
  text_integer text;
  if (!text_as_integer(word, &text)) return fail("%.40s is not an integer", word);
  text_doubt_rounding(&text);
  if (text.base == 16 && radix == TW_DECIMAL)
    return pack_digits(&text, HEX_DIGITS_IN_DECIMAL_LIMB, x) &&
           change_radix(x, UINT64_C(1) << 4 * HEX_DIGITS_IN_DECIMAL_LIMB, radix);
  return pack_digits(&text, LIMB_DIGITS, x) &&
         (text.base == 16 || radix == TW_DECIMAL || change_radix(x, decimal_limb, radix));
}

bool read_integers(const char *path, integers *list) {
  bytes content;
  text_table table;
  bool ok = read_file(path, &content) && text_decode(content, TEXT_INTEGERS, &table);
  free(content.data);
  if (!ok) return false;
  list->values = allocate_zeros(table.row_count, sizeof *list->values);
  list->lines = allocate(table.row_count, sizeof *list->lines);
  for (ok = list->values && list->lines; ok && list->count < table.row_count; list->count++) {
    const text_row *row = &table.rows[list->count];
    list->lines[list->count] = row->line;
    ok = row->count == 1
             ? read_integer(table.words[row->first], list->radix, &list->values[list->count])
             : fail("there are %zu numbers; write one a line, with nothing between its digits",
                    row->count);
    if (!ok) set_failure("line %zu: %s", row->line, failure());
  }
  text_free(&table);
  return ok;
}

void free_integers(integers *list) {
  for (size_t i = 0; i < list->count; i++) free(list->values[i].limbs);
  free(list->values);
  free(list->lines);
}

bool write_integers(FILE *file, void *content) {
  const integers *list = content;
  const bool decimal = list->radix == TW_DECIMAL;
  for (const tw_integer *x = list->values; x < list->values + list->count; x++) {
    fprintf(file, "%s%s%s", x->negative ? "-" : "", decimal ? "" : "0x", x->count ? "" : "0");
    for (size_t i = x->count; i--;)
      fprintf(file, decimal ? "%0*" PRIu64 : "%0*" PRIx64, i + 1 == x->count ? 1 : LIMB_DIGITS,
              x->limbs[i]);
    fputc('\n', file);
  }
  return true;
}
