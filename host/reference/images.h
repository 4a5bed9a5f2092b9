/* The reference for images. Its arithmetic is in double precision; between the steps of a longer
 * operation, planes are stored as floats. host/image/planes.h describes the steps. */
#pragma once

#include "image/picture.h"
#include "reference/reference.h"
#include "restore/deblur/deblur.h"

/* planes.c. Samples are read and written with white at 1. */
double tw_get_sample(const void *image, uint32_t type, size_t i);
void tw_set_sample(void *image, uint32_t type, size_t i, double value);

/* The index that stands for i beyond the edge, or -1 for a zero. */
long tw_plain_border(long i, long n, tw_border border);
static inline double tw_signed_bin(size_t k, size_t n) {
  return 2 * k > n ? (double)k - (double)n : (double)k;
}

void tw_reference_extract(const void *image, picture p, int channel, size_t shrink, float *plane,
                          picture size);
void tw_reference_insert(const float *plane, size_t pitch, double gain, double bias, void *image,
                         picture p, size_t channel);
void tw_reference_combine(size_t count, uint32_t operation, double p, const float *a, double q,
                          const float *b, float *result);
void tw_reference_window(const float *plane, picture size, size_t pitch, double mean,
                         const float *across, const float *down, float *padded,
                         picture padded_size);
void tw_reference_power(const float complex *bins, size_t count, float *powers);
void tw_reference_unfold(const float *powers, picture size, bool for_show, float *plane);
void tw_reference_project(const float *plane, const float *weights, picture size,
                          const float *vectors, size_t count, float *sums);
void tw_reference_column_sums(const float *plane, picture size, size_t strips, float *sums);
void tw_reference_add_outer_products(float *plane, picture size, const float *factors,
                                     size_t count);
void tw_reference_row_errors(const void *first, picture p, const void *second, uint32_t second_type,
                             float *sums);
void tw_reference_drop_small(float *values, const float *powers, size_t count, size_t parts,
                             float least_power);

/* opacity.c */
void tw_reference_premultiply(const void *image, picture p, float *weighted);
void tw_reference_unpremultiply(const float *weighted, double faintest, void *image, picture p);
void tw_reference_find_hidden(const void *image, picture p, bool has_alpha, const uint8_t *missing,
                              uint8_t *hidden);
void tw_reference_restore_alpha(const void *original, picture p, const float *colours, void *image,
                                uint32_t type);

/* filters.c. With no kernel, the filter is a Gaussian. */
typedef struct {
  const float *kernel;
  size_t columns, rows;
  long origin_x, origin_y;
  double sigma_across, sigma_down;
  tw_border border;
  double identity, gain, offset;
} tw_reference_filter;

tw_status tw_reference_convolve(const tw_reference_filter *filter, const void *input, picture from,
                                void *output, picture to);
void tw_reference_place_kernel(const float *taps, picture size, size_t origin_x, size_t origin_y,
                               float *plane, picture grid);
void tw_reference_notches(picture grid, const tw_peak *peaks, size_t count, double width,
                          float complex *gains);
void tw_reference_band(picture grid, double low, double high, float complex *gains);
void tw_reference_turbulence(picture grid, picture image, double strength, float complex *gains);
void tw_reference_invert(picture grid, double falloff, double least, float complex *gains);

/* notch.c */
void tw_reference_keep_peaks(float complex *bins, const float *powers, picture grid, double lowest,
                             bool spare_ridges);
void tw_reference_presence(const float *image, const float *noise, picture size, float *presence);

/* deblur.c */
tw_status tw_reference_deblur(const float *seen, deblur_grid grid, const float complex *gains,
                              bool total_variation, double rho, size_t iterations, float *estimate);

/* inpaint.c */
void tw_reference_seed(const void *image, picture p, size_t channels, const uint8_t *unknown,
                       float *planes);
tw_status tw_reference_smooth_fill(float *planes, picture size, const uint8_t *unknown);
tw_status tw_reference_block_gradient(const float *planes, const uint8_t *unknown, picture size,
                                      size_t side, size_t shift_x, size_t shift_y, double threshold,
                                      double step, float *velocity);
void tw_reference_advance(float *planes, float *velocity, const uint8_t *unknown, picture size,
                          double momentum, bool at_rest);
tw_status tw_reference_classic(float *planes, const uint8_t *unknown, picture size, picture block,
                               const tw_inpaint_options *options);
void tw_reference_merge(const void *original, picture p, const uint8_t *missing,
                        const float *planes, void *image, uint32_t type);

/* watermark.c */
void tw_reference_mark(const float complex *spectrum, picture size, double scale,
                       const float *signs, double strength, float complex *change);
void tw_reference_add_mark(const void *original, picture p, const float *change, void *image,
                           uint32_t type);
tw_status tw_reference_mark_scores(const float *powers, picture grid, double lowest,
                                   const float *signs, float *scores);

// NOLINTBEGIN(bugprone-macro-parentheses): these declare their arguments
#define TW_EACH_PIXEL(x, y, size)            \
  for (size_t y = 0; y < (size).height; y++) \
    for (size_t x = 0; x < (size).width; x++)

/* The bins of a real FFT, with i counting them. */
#define TW_EACH_BIN(i, x, y, grid)                  \
  for (size_t y = 0, i = 0; y < (grid).height; y++) \
    for (size_t x = 0; x <= (grid).width / 2; x++, i++)
// NOLINTEND(bugprone-macro-parentheses)
