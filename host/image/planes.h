/* Steps on planes of floats, from which the restoring operations are made. Each runs as a kernel
 * or, under the reference, as plain C. The decisions between the steps are so made once, for both.
 */
#pragma once

#include <twiddle/fft.h>
#include <twiddle/filter.h>

#include "image/frame.h"

static inline tw_span tw_new_plane(tw_plan *plan, picture size) {
  return tw_plan_scratch(plan, tw_area(size) * sizeof(float));
}
static inline picture tw_bins_of(picture size) {
  return tw_plane_of(size.width / 2 + 1, size.height);
}
static inline tw_span tw_new_spectrum(tw_plan *plan, picture size) {
  return tw_plan_scratch(plan, tw_area(tw_bins_of(size)) * 2 * sizeof(float));
}

/* A copy on the host, or NULL. */
float *tw_fetch_floats(tw_plan *plan, tw_span values, size_t count);

/* A channel or CHANNEL_GREY, averaged over squares of `shrink`; the edge repeats to fill `size`. */
void tw_extract(tw_plan *plan, tw_span image, picture p, int channel, size_t shrink, tw_span plane,
                picture size);

/* Writes gain × plane + bias, from rows `pitch` apart, to a channel. */
void tw_insert(tw_plan *plan, tw_span plane, size_t pitch, double gain, double bias, tw_span image,
               picture p, size_t channel);

/* One of the PLANE_* operations. The result may be an input. */
void tw_combine(tw_plan *plan, picture size, uint32_t operation, double p, tw_span a, double q,
                tw_span b, tw_span result);

/* A separable window on the device. `taper` is the share of each side that rises or falls: 0 for
 * none, 0.5 for Hann's. */
typedef struct {
  picture size;
  tw_span across, down;
  const float *host_down;
  double sum, squares;
} tw_window;

tw_window tw_make_window(tw_plan *plan, picture size, double taper);

/* The weighted mean of a plane. */
double tw_window_mean(tw_plan *plan, const tw_window *window, tw_span plane);

/* (plane - mean) × window, from rows `pitch` apart, with zeros beyond it to fill `padded_size`. */
void tw_apply_window(tw_plan *plan, const tw_window *window, tw_span plane, size_t pitch,
                     double mean, tw_span padded, picture padded_size);

void tw_power(tw_plan *plan, tw_span bins, size_t count, tw_span powers);

/* A real FFT's powers over all of its bins; `for_show`, centred and as log(1 + magnitude). */
void tw_unfold(tw_plan *plan, tw_span powers, picture size, bool for_show, tw_span plane);

/* sums[k][y] = Σ plane[y][x] weights[y][x] vectors[k][x], on the host; or NULL. Weights are
 * optional. */
float *tw_project(tw_plan *plan, tw_span plane, tw_span weights, picture size, tw_span vectors,
                  size_t count);

/* The sum of each row, or column, within each of some equal strips; on the host, or NULL. */
float *tw_line_sums(tw_plan *plan, tw_span plane, picture size, bool columns, size_t strips);

/* Adds `count` outer products. For each, `factors` has a row's values and then a column's. */
void tw_add_outer_products(tw_plan *plan, tw_span plane, picture size, const float *factors,
                           size_t count);

/* The PSNR between two images of one size. */
double tw_measure_psnr(tw_plan *plan, tw_span first, picture p, tw_span second,
                       uint32_t second_type);

/* Zeroes the values, of `parts` floats each, whose power is below a limit. */
void tw_drop_small(tw_plan *plan, tw_span values, tw_span powers, size_t count, size_t parts,
                   float least_power);

/* The value that would stand at `rank` if the array were sorted. Reorders the array. */
float tw_select(float *values, size_t count, size_t rank);
static inline double tw_median(float *values, size_t count) {
  return tw_select(values, count, count / 2);
}

/* Children that work on planes. */
tw_plan *tw_real_fft_child(tw_plan *plan, picture size, size_t batch, tw_direction direction);
tw_plan *tw_blur_child(tw_plan *plan, picture size, double sigma_across, double sigma_down,
                       tw_border border);
tw_plan *tw_mask_child(tw_plan *plan, picture size, const float *taps, size_t side);

static inline void tw_apply(tw_plan *plan, tw_plan *child, tw_span input, tw_span output) {
  tw_plan_run_child(plan, child,
                    (tw_job){.first = input, .output = output, .count = child ? child->batch : 0});
}
