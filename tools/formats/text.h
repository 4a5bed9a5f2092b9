/* Tables of numbers, as people, spreadsheets and NumPy save them. */
#pragma once

#include "file.h"

typedef struct {
  size_t line, first, count; /* its line in the file, and its words */
} text_row;

/* Every word is a number: decimal, with a point or an exponent perhaps, or 0x hexadecimal. */
typedef struct {
  char *text, **words;
  text_row *rows;
  size_t word_count, row_count;
} text_table;

typedef enum {
  TEXT_MATRIX,      /* within single brackets, a line still ends a row. 1/9 is a number */
  TEXT_POLYNOMIALS, /* there it does not, as NumPy wraps a long vector */
  TEXT_INTEGERS     /* likewise; and as there are no fractions, "1,2" is two numbers */
} text_content;

bool text_decode(bytes content, text_content expected, text_table *table);
void text_free(text_table *table);

/* Fails, naming the line, unless every row is as long as the first. */
bool text_require_even_rows(const text_table *table);

/* An integer's digits, without sign, point or exponent, followed by `zeros` more zeros. */
typedef struct {
  bool negative;
  unsigned base;
  const char *digits, *point; /* the point, if any, lies among the digits and is to be skipped */
  size_t length, zeros;
} text_integer;

/* Whether a word's value is whole, as that of 1.50e+01 is. */
bool text_as_integer(const char *word, text_integer *integer);
/* Remarks on such as 1.23457E+29, which is how a spreadsheet saves a long integer. */
void text_doubt_rounding(const text_integer *integer);

double text_as_real(const char *word);
unsigned text_digit(char c);

/* text_encoding.c: plain ASCII with '\n' for each line end, and '?' for what has no stand-in. */
char *text_to_ascii(bytes content);

/* What stands for a no-break or thin space, which may be grouping a number's digits. */
enum { TEXT_NARROW_SPACE = '\v' };
