/* NumPy's .npy files. */
#pragma once

#include "file.h"

enum { MOST_AXES = 32 };

/* In C order and the host's byte order. `kind` is NumPy's letter: b, i, u, f or c. */
typedef struct {
  size_t rank, shape[MOST_AXES], count;
  char kind;
  size_t item_bytes;
  void *data;
} npy_array;

bool is_npy(bytes content);

/* Reads just the header, and says where the data starts. */
bool npy_describe(bytes content, npy_array *array, size_t *data_offset, bool *swapped,
                  bool *fortran);
bool npy_decode(bytes content, npy_array *array);
bool npy_read(const char *path, npy_array *array);

bool npy_write_header(FILE *file, const npy_array *array);
bool npy_write(FILE *file, const npy_array *array);

/* To floats ('f' or 'c') of another size, or between integer sizes. */
bool npy_convert(npy_array *array, char kind, size_t item_bytes);

/* Integer i, sign-extended if its kind has a sign. */
uint64_t npy_word(const npy_array *array, size_t i);

/* Real number i, where a complex item is two of them. */
double npy_real(const npy_array *array, size_t i);

/* Fails, naming the index, at the first NaN or infinity. */
bool npy_require_finite(const npy_array *array);

double half_to_double(uint16_t half);
