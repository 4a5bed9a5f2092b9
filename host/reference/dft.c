/* Radix 2 for powers of two, and Bluestein's convolution for every other length. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "reference/reference.h"
#include "runtime/error.h"

/* e^(-iπ numerator / denominator), for a ratio below 2. Angles stay within π/4, since cosl cannot
 * reduce them where a Windows program has the x87 set to 53 bits. */
static double complex half_turns(uint64_t numerator, uint64_t denominator) {
  const double complex quarters[] = {1, -I, -1, I};
  const uint64_t nearest = (4 * numerator + denominator) / (2 * denominator);
  const int64_t rest = (int64_t)(2 * numerator) - (int64_t)(nearest * denominator);
  const long double angle = 1.570796326794896619231321691639751442L * rest / denominator;
  return quarters[nearest % 4] * ((double)cosl(angle) - I * (double)sinl(angle));
}

static void radix2(const tw_dft *dft, double complex *x) {
  const size_t n = dft->padded;
  for (size_t i = 1, reversed = 0; i < n; i++) {
    size_t bit = n / 2;
    for (; reversed & bit; bit /= 2) reversed ^= bit;
    reversed |= bit;
    if (i < reversed) {
      const double complex swapped = x[i];
      x[i] = x[reversed];
      x[reversed] = swapped;
    }
  }
  for (size_t half = 1; half < n; half *= 2)
    for (size_t start = 0; start < n; start += 2 * half)
      for (size_t j = 0; j < half; j++) {
        const double complex odd = x[start + half + j] * dft->roots[half + j];
        x[start + half + j] = x[start + j] - odd;
        x[start + j] += odd;
      }
}

tw_status tw_dft_create(size_t n, tw_dft *dft) {
  size_t padded = 1;
  while (padded < (n & (n - 1) ? 2 * n : n)) padded *= 2;
  double complex *memory = calloc(4 * padded, sizeof *memory);
  *dft = (tw_dft){0};
  if (!memory) return tw_out_of_memory(4 * padded * sizeof *memory);
  *dft = (tw_dft){n, padded, memory, memory + padded, memory + 2 * padded, memory + 3 * padded};
  for (size_t half = 1; half < padded; half *= 2)
    for (size_t j = 0; j < half; j++) dft->roots[half + j] = half_turns(j, half);
  if (padded == n) return TW_OK;
  for (uint64_t j = 0; j < n; j++) {
    dft->chirp[j] = half_turns(j * j % (2 * n), n);
    dft->chirp_spectrum[j] = dft->chirp_spectrum[(padded - j) % padded] =
        conj(dft->chirp[j]) / (double)padded;
  }
  radix2(dft, dft->chirp_spectrum);
  return TW_OK;
}

static void bluestein(const tw_dft *dft, double complex *x) {
  for (size_t j = 0; j < dft->padded; j++) x[j] = j < dft->n ? x[j] * dft->chirp[j] : 0;
  radix2(dft, x);
  for (size_t j = 0; j < dft->padded; j++) x[j] = conj(x[j] * dft->chirp_spectrum[j]);
  radix2(dft, x);
  for (size_t j = 0; j < dft->n; j++) x[j] = conj(x[j]) * dft->chirp[j];
}

void tw_dft_apply(const tw_dft *dft, double complex *values, size_t stride, bool inverse) {
  double complex *x = dft->work;
  for (size_t j = 0; j < dft->n; j++)
    x[j] = inverse ? conj(values[j * stride]) : values[j * stride];
  if (dft->padded == dft->n)
    radix2(dft, x);
  else
    bluestein(dft, x);
  for (size_t j = 0; j < dft->n; j++) values[j * stride] = inverse ? conj(x[j]) : x[j];
}

void tw_dft_destroy(tw_dft *dft) { free(dft->roots); }

void tw_dft_apply_grid(const tw_dft *across, const tw_dft *down, double complex *values,
                       bool inverse) {
  for (size_t y = 0; y < down->n; y++) tw_dft_apply(across, values + y * across->n, 1, inverse);
  for (size_t x = 0; x < across->n && down->n > 1; x++)
    tw_dft_apply(down, values + x, across->n, inverse);
}

tw_status tw_dft_grid(double complex *values, size_t rows, size_t columns, bool inverse) {
  tw_dft across, down;
  TW_TRY(tw_dft_create(columns, &across));
  const tw_status status = tw_dft_create(rows, &down);
  if (status == TW_OK) tw_dft_apply_grid(&across, &down, values, inverse);
  tw_dft_destroy(&across);
  tw_dft_destroy(&down);
  return status;
}
