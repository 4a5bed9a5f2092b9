#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "reference/reference.h"
#include "runtime/error.h"

/* A DFT for each axis, and room for one array. */
typedef struct {
  tw_dft across, down;
  double complex *values;
} workspace;

static void close_workspace(workspace *work) {
  tw_dft_destroy(&work->across);
  tw_dft_destroy(&work->down);
  free(work->values);
}

static tw_status open_workspace(size_t across, size_t down, size_t values, workspace *work) {
  *work = (workspace){.values = calloc(values, sizeof *work->values)};
  if (work->values && !tw_dft_create(across, &work->across) && !tw_dft_create(down, &work->down))
    return TW_OK;
  close_workspace(work);
  tw_out_of_memory(values * sizeof *work->values);
  return TW_ERROR_MEMORY;
}

static size_t rows_of(const size_t shape[2]) { return shape[1] ? shape[0] : 1; }
static size_t columns_of(const size_t shape[2]) { return shape[1] ? shape[1] : shape[0]; }

static double norm_divisor(tw_norm norm, tw_direction direction, double round_trip) {
  if (norm == TW_NORM_ORTHO) return sqrt(round_trip);
  if (norm == TW_NORM_FORWARD) return direction == TW_FORWARD ? round_trip : 1;
  return direction == TW_INVERSE ? round_trip : 1;
}

static double complex get(const void *array, tw_precision precision, bool is_real, size_t i) {
  if (is_real) return tw_get_real(array, precision, i);
  return tw_get_real(array, precision, 2 * i) + I * tw_get_real(array, precision, 2 * i + 1);
}

static void set(void *array, tw_precision precision, bool is_real, size_t i, double complex value) {
  tw_set_real(array, precision, is_real ? i : 2 * i, creal(value));
  if (!is_real) tw_set_real(array, precision, 2 * i + 1, cimag(value));
}

static size_t index_of(tw_strides strides, size_t item, size_t y, size_t x) {
  return item * strides.batch + y * strides.row + x * strides.element;
}

tw_status tw_reference_fft(const tw_fft_options *options, const void *input, void *output,
                           size_t count) {
  const size_t rows = rows_of(options->shape), n = columns_of(options->shape);
  const bool inverse = options->direction == TW_INVERSE;
  const bool from_real = options->kind == TW_REAL && !inverse,
             to_real = options->kind == TW_REAL && inverse;
  const size_t inputs = to_real ? n / 2 + 1 : n, outputs = from_real ? n / 2 + 1 : n;
  const double divisor = norm_divisor(options->norm, options->direction, (double)rows * (double)n);
  workspace work;
  TW_TRY(open_workspace(n, rows, rows * n, &work));
  for (size_t item = 0; item < count; item++) {
    for (size_t y = 0; y < rows; y++)
      for (size_t x = 0; x < inputs; x++)
        work.values[y * n + x] =
            get(input, options->precision, from_real, index_of(options->input, item, y, x));
    for (size_t x = 0; x < inputs && rows > 1; x++)
      tw_dft_apply(&work.down, work.values + x, n, inverse);
    for (size_t y = 0; y < rows; y++) {
      double complex *row = work.values + y * n;
      for (size_t x = inputs; x < n; x++) row[x] = conj(row[n - x]);
      tw_dft_apply(&work.across, row, 1, inverse);
      for (size_t x = 0; x < outputs; x++)
        set(output, options->precision, to_real, index_of(options->output, item, y, x),
            row[x] / divisor);
    }
  }
  close_workspace(&work);
  return TW_OK;
}

/* Both types are a DFT of length 2n, turned by half a sample. `line` has room for that. */
static void cosine_line(const tw_dct_options *options, const tw_dft *dft, double complex *line,
                        double complex *values, size_t stride) {
  const size_t n = dft->n / 2;
  const bool inverse = options->direction == TW_INVERSE, ortho = options->norm == TW_NORM_ORTHO;
  const double divisor = norm_divisor(options->norm, options->direction, 2.0 * (double)n);
  for (size_t k = 0; k < 2 * n; k++) line[k] = k < n ? values[k * stride] : 0;
  for (size_t k = 0; k < n && inverse; k++)
    line[k] *= cexp(-I * TW_PI * (double)k / (2.0 * (double)n));
  if (inverse) line[0] *= ortho ? sqrt(0.5) : 0.5;
  tw_dft_apply(dft, line, 1, false);
  for (size_t k = 0; k < n && !inverse; k++)
    line[k] *= cexp(-I * TW_PI * (double)k / (2.0 * (double)n));
  if (!inverse && ortho) line[0] *= sqrt(0.5);
  for (size_t k = 0; k < n; k++) values[k * stride] = 2 * creal(line[k]) / divisor;
}

tw_status tw_reference_dct(const tw_dct_options *options, const void *input, void *output,
                           size_t count) {
  const size_t rows = rows_of(options->shape), columns = columns_of(options->shape),
               area = rows * columns;
  const size_t height = options->block ? options->block : rows,
               width = options->block ? options->block : columns;
  workspace work;
  TW_TRY(open_workspace(2 * width, 2 * height, area + 2 * (width + height), &work));
  double complex *line = work.values + area;
  for (size_t item = 0; item < count; item++) {
    for (size_t i = 0; i < area; i++)
      work.values[i] = tw_get_real(input, options->precision, item * area + i);
    for (size_t i = 0; i < area; i += width)
      cosine_line(options, &work.across, line, work.values + i, 1);
    for (size_t top = 0; top < rows && options->shape[1]; top += height)
      for (size_t x = 0; x < columns; x++)
        cosine_line(options, &work.down, line, work.values + top * columns + x, columns);
    for (size_t i = 0; i < area; i++)
      tw_set_real(output, options->precision, item * area + i, creal(work.values[i]));
  }
  close_workspace(&work);
  return TW_OK;
}

void tw_reference_shift(const tw_shift_options *options, const void *input, void *output,
                        size_t count) {
  const size_t rows = rows_of(options->shape), columns = columns_of(options->shape);
  const size_t bytes =
      (size_t)(options->precision == TW_DOUBLE ? 8 : 4) * (options->kind == TW_REAL ? 1 : 2);
  const bool inverse = options->direction == TW_INVERSE;
  for (size_t item = 0; item < count; item++)
    for (size_t y = 0; y < rows; y++)
      for (size_t x = 0; x < columns; x++) {
        const size_t plain = (item * rows + y) * columns + x;
        const size_t centred =
            (item * rows + (y + rows / 2) % rows) * columns + (x + columns / 2) % columns;
        memcpy((char *)output + (inverse ? plain : centred) * bytes,
               (const char *)input + (inverse ? centred : plain) * bytes, bytes);
      }
}

void tw_reference_pointwise(const tw_pointwise_options *options, const void *first,
                            const void *second, void *output, size_t count) {
  const bool is_real = options->kind == TW_REAL;
  for (size_t i = 0; i < count * options->length; i++) {
    const double complex a = get(first, options->precision, is_real, i);
    const double complex b =
        get(second, options->precision, is_real, options->shared_second ? i % options->length : i);
    double complex result = a * b;
    if (options->operation == TW_MULTIPLY_CONJUGATE) result = a * conj(b);
    if (options->operation == TW_MULTIPLY_ADD)
      result += get(output, options->precision, is_real, i);
    if (options->operation == TW_DIVIDE)
      result = a * conj(b) / (creal(b * conj(b)) + options->regularisation);
    set(output, options->precision, is_real, i, result);
  }
}

void tw_reference_mirror(void *spectra, tw_precision precision, size_t rows, size_t columns,
                         size_t count) {
  for (size_t y = 0; y < rows * count; y++)
    for (size_t x = columns / 2 + 1; x < columns; x++) {
      const size_t from = (y / rows * rows + (rows - y % rows) % rows) * columns + columns - x,
                   to = y * columns + x;
      tw_set_real(spectra, precision, 2 * to, tw_get_real(spectra, precision, 2 * from));
      tw_set_real(spectra, precision, 2 * to + 1, -tw_get_real(spectra, precision, 2 * from + 1));
    }
}
