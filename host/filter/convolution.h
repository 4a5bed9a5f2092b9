/* A convolution as every method sees it. */
#pragma once

#include "image/border.h"
#include "image/planes.h"

/* Along one axis: out[i] = Σ taps[j] in[i + origin - j], for i below `outputs`. */
typedef struct {
  size_t outputs, taps;
  ptrdiff_t origin;
  const float *factors; /* if the kernel is separable; it is then symmetric too */
  double sigma;         /* what those are a Gaussian of */
} tw_reach;

typedef enum {
  TW_BY_CHOICE,
  TW_BY_REFERENCE_SUMS,
  TW_BY_DEFINITION,
  TW_BY_STENCIL,
  TW_BY_SPARSE_ROWS,
  TW_BY_WINDOWS,
  TW_BY_PASSES
} tw_approach;

typedef struct {
  tw_reach across, down;
  const float *kernel; /* if it is not */
  tw_border border;
  tw_filter_method method;
  tw_approach approach; /* that a trial insists on */
  double identity;      /* the share of the input that is added */
  double gain, offset;
  double weight; /* the taps' sum, if none is negative and nothing is added; else 0 */
  bool is_blur, is_band;
} tw_convolution;

/* choose.c: a tw_frame_planner. */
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

/* bell.c: the sampled Gaussian for an axis of n, or no factors after a failure. */
tw_reach tw_gaussian_reach(tw_plan *plan, double sigma, double cut_at_sigmas, size_t n,
                           tw_border border);

/* Its factors need not be symmetric, so they can only go into a whole kernel. */
tw_reach tw_derivative_reach(tw_plan *plan, double sigma, uint32_t order, size_t n);
