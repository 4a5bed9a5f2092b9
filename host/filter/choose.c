/* Choosing how to convolve. */
#include <math.h>

#include "filter/methods.h"

/* What the FFT methods cost for each pixel that they transform, in the direct method's
 * multiply-adds. Passes wait for memory, so wide vectors gain them little, and they are slower when
 * samples are not plain floats side by side. */
enum { WINDOWS_COST = 60, PASSES_COST_A_LANE = 16, INTERLEAVED_PASSES_COST_A_LANE = 28 };

typedef enum { BY_REFERENCE, BY_DEFINITION, BY_WINDOWS, BY_PASSES } approach;

static const size_t largest_spectrum = 256 * TW_MIB;

static approach choose_approach(const tw_plan *plan, const tw_frame *frame, const tw_convolution *c,
                                picture grid) {
  if (tw_is_reference(plan->context)) return BY_REFERENCE;
  const size_t rows = c->down.taps + DIRECT_ROWS - 1;
  const size_t taps = c->kernel ? rows * c->across.taps : rows + 2 * c->across.taps;
  const bool plain = frame->from.channels == 1 && frame->from.type == SAMPLE_REAL &&
                     frame->output_type == SAMPLE_REAL;
  const double lanes = plan->device->lanes > 1 ? fmax(plan->device->lanes, 8) : 16;
  const double direct = (double)taps * (double)tw_area(tw_convolved(frame, c)),
               windows = WINDOWS_COST * tw_windows_area(plan, frame, c),
               passes = lanes * (plain ? PASSES_COST_A_LANE : INTERLEAVED_PASSES_COST_A_LANE) *
                        (double)tw_area(grid);
  const bool direct_wanted = c->method == TW_FILTER_DIRECT ||
                             (c->method == TW_FILTER_AUTO && direct <= fmin(windows, passes));
  if (direct_wanted && tw_direct_fits(plan, frame, c)) return BY_DEFINITION;
  return windows < passes ? BY_WINDOWS : BY_PASSES;
}

/* How many rows of output keep every buffer in bounds; all of them if bands would not help. */
static size_t band_rows(const tw_plan *plan, const tw_frame *frame, const tw_convolution *c,
                        picture grid, approach by) {
  const size_t samples = tw_max(frame->from.width, c->across.outputs) * frame->from.channels;
  const bool widens = frame->has_alpha || (frame->is_raw && frame->from.type != SAMPLE_REAL);
  const size_t sample_bytes =
      tw_max(frame->is_raw || widens ? sizeof(float) : 0,
             tw_max(tw_sample_bytes(frame->from.type), tw_sample_bytes(frame->output_type)));
  const size_t largest = plan->device->largest_buffer_bytes,
               budget = tw_min(largest_spectrum, largest / 2);
  const size_t spectrum_row = by == BY_PASSES ? ((size_t)grid.width + 64) * sizeof(float) : 0;
  const size_t tallest = tw_max(frame->from.height, c->down.outputs);
  if (tallest * samples * sample_bytes <= (widens ? budget : largest) &&
      grid.height * spectrum_row <= budget)
    return c->down.outputs;
  const size_t rows = budget / 2 / tw_max(samples * sample_bytes, spectrum_row);
  return rows > 2 * c->down.taps ? rows - c->down.taps : tw_min(c->down.outputs, 2 * c->down.taps);
}

static tw_guarded describe_to_guard(const tw_frame *frame, const tw_convolution *c) {
  /* Circular convolution counts from the kernel's corner, but its results still stand for their own
   * places. */
  const bool same_size =
      c->across.outputs == frame->from.width && c->down.outputs == frame->from.height;
  return (tw_guarded){.to = tw_convolved(frame, c),
                      .left = same_size ? 0 : (int)c->across.origin - (int)(c->across.taps - 1) / 2,
                      .top = same_size ? 0 : (int)c->down.origin - (int)(c->down.taps - 1) / 2,
                      .weight = frame->has_alpha ? 0 : c->weight,
                      .sees_zeros = c->border == TW_BORDER_ZERO};
}

tw_status tw_convolution_planner(tw_plan *plan, const tw_frame *frame, const void *options) {
  const tw_convolution *c = options;
  const picture to = tw_convolved(frame, c);
  const picture grid = tw_passes_grid(frame, c);
  const approach by = choose_approach(plan, frame, c, grid);
  const size_t rows =
      by == BY_REFERENCE || c->is_band ? to.height : band_rows(plan, frame, c, grid, by);
  plan->operands[TW_OUTPUT] = tw_picture_extent(to);
  TW_TRY(plan->status);
  if (rows < to.height) {
    tw_plan_bands(plan, frame, c, rows, tw_convolution_planner);
  } else if (frame->is_raw) {
    const tw_guarded operation = describe_to_guard(frame, c);
    return tw_guard_values(plan, frame, &operation, tw_convolution_planner, c);
  } else if (frame->has_alpha) {
    if (c->is_blur) return tw_blur_alpha(plan, frame, to, tw_convolution_planner, c);
    TW_REQUIRE(to.width == frame->from.width && to.height == frame->from.height,
               "only a blur can change the size of an image with alpha");
    return tw_keep_alpha(plan, frame, tw_convolution_planner, c);
  } else if (by == BY_REFERENCE) {
    tw_plan_plain(plan, frame, c);
  } else if (by == BY_DEFINITION) {
    tw_plan_direct(plan, frame, c);
  } else if (c->method == TW_FILTER_DIRECT) {
    return tw_fail(TW_ERROR_UNSUPPORTED,
                   "the kernel is too large for the direct method on this device");
  } else if (by == BY_WINDOWS) {
    tw_plan_windows(plan, frame, c);
  } else {
    tw_plan_passes(plan, frame, c, grid);
  }
  return TW_OK;
}
