/* A convolution as every method sees it. */
#pragma once

#include "image/planes.h"

/* Along one axis: out[i] = Σ taps[j] in[i + origin - j], for i below `outputs`. */
typedef struct {
  size_t outputs, taps;
  ptrdiff_t origin;
  const float *factors; /* if the kernel is separable; it is then symmetric too */
  double sigma;         /* what those are a Gaussian of */
} tw_reach;

typedef struct {
  tw_reach across, down;
  const float *kernel; /* if it is not */
  tw_border border;
  tw_filter_method method;
  double identity; /* the share of the input that is added */
  double gain, offset;
  bool is_blur, is_band;
} tw_convolution;

/* A tw_frame_planner. */
tw_status tw_convolution_planner(tw_plan *plan, const tw_frame *frame, const void *convolution);

static inline picture tw_convolved(const tw_frame *frame, const tw_convolution *convolution) {
  return (picture){(uint32_t)convolution->across.outputs, (uint32_t)convolution->down.outputs,
                   frame->from.channels, frame->output_type};
}

/* One tap of the whole kernel, with the gain and the identity in it. */
static inline double tw_tap(const tw_convolution *c, size_t row, size_t column) {
  const bool middle = row == c->down.taps / 2 && column == c->across.taps / 2;
  return (middle ? c->identity : 0) +
         c->gain * (c->kernel ? c->kernel[row * c->across.taps + column]
                              : c->down.factors[row] * c->across.factors[column]);
}

/* gaussian.c: the sampled Gaussian for an axis of n, or no factors after a failure. */
tw_reach tw_gaussian_reach(tw_plan *plan, double sigma, double cut_at_sigmas, size_t n,
                           tw_border border);

/* direct.c. The first says whether the rows that it must keep fit local memory. */
bool tw_direct_fits(const tw_plan *plan, const tw_frame *frame, const tw_convolution *convolution);
void tw_plan_direct(tw_plan *plan, const tw_frame *frame, const tw_convolution *convolution);

/* windows.c. The first counts the pixels that it would transform, and those that idle cores could
 * have; it is infinite where the method cannot run. */
double tw_windows_area(const tw_plan *plan, const tw_frame *frame,
                       const tw_convolution *convolution);
void tw_plan_windows(tw_plan *plan, const tw_frame *frame, const tw_convolution *convolution);

/* bands.c: in horizontal bands that make `rows` rows each. */
void tw_plan_bands(tw_plan *plan, const tw_frame *frame, const tw_convolution *convolution,
                   size_t rows);

/* spectral.c: a cyclic product on a grid, at whose top left lie the input and the output. The
 * border fills `right` columns after the input and `below` rows, and the rest leads up to it from
 * before. */
typedef struct {
  picture grid, to;
  tw_border border;
  size_t right, below;
  double offset;
  tw_span gains;               /* on the grid's real FFT, and the plan's; taken over */
  const double *across, *down; /* or real factors of them, if the passes are fused */
} tw_spectral_filter;

bool tw_spectral_fuses(tw_plan *plan, picture grid);
void tw_plan_spectral(tw_plan *plan, const tw_frame *frame, const tw_spectral_filter *filter);

/* gains.c: transfer functions on a grid's real FFT. */
tw_span tw_kernel_gains(tw_plan *plan, picture grid, const float *taps, picture size,
                        size_t origin_x, size_t origin_y);
tw_span tw_turbulence_gains(tw_plan *plan, picture grid, picture image, double strength);
void tw_invert_gains(tw_plan *plan, picture grid, tw_span gains, double cutoff);

/* A filter on the image's own DFT. */
void tw_plan_on_own_grid(tw_plan *plan, const tw_frame *frame, tw_span gains, double offset);
tw_status tw_plan_notch_by_hand(tw_plan *plan, const tw_frame *frame,
                                const tw_notch_options *options);

/* The index within [0, n) that stands for any i, or -1 for a zero. */
static inline ptrdiff_t tw_border_index(ptrdiff_t i, size_t length, tw_border border) {
  const ptrdiff_t n = (ptrdiff_t)length, period = border == TW_BORDER_WRAP ? n : 2 * n;
  if (i >= 0 && i < n) return i;
  if (border == TW_BORDER_ZERO) return -1;
  if (border == TW_BORDER_EDGE) return i < 0 ? 0 : n - 1;
  const ptrdiff_t at = (i % period + period) % period;
  return at < n ? at : period - 1 - at;
}
