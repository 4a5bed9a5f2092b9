/* Batches of polynomials in .npy or text, lowest degree first. */
#pragma once

#include <twiddle/poly.h>

#include "formats/npy.h"

typedef struct {
  bool given;
  uint64_t value; /* 0 for 2^64 */
} modulus;

typedef struct {
  npy_array array; /* of 4 or 8 bytes an item */
  size_t count, length;
  size_t *lines; /* where each polynomial of a text file starts */
} polynomials;

/* Under a modulus, integers of any size are reduced and fractions refused. Free it either way. */
bool read_polynomials(const char *path, modulus q, polynomials *batch);
void free_polynomials(polynomials *batch);

tw_coefficient coefficient_type(const npy_array *array);

/* For write_output(): an array as text, a row a line. */
bool write_polynomial_text(FILE *file, void *array);
