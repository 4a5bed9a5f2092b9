/* Choosing how to convolve. */
#include "filter/convolution.h"

#include <math.h>

#include "fft/tile.h"
#include "reference/images.h"

/* What the FFT methods cost for each pixel that they transform, in the direct method's
 * multiply-adds. Passes wait for memory, so wide vectors gain them little, and they are slower when
 * samples are not plain floats side by side. */
enum { WINDOWS_COST = 60, PASSES_COST_A_LANE = 16, INTERLEAVED_PASSES_COST_A_LANE = 28 };

typedef enum { BY_REFERENCE, BY_DEFINITION, BY_WINDOWS, BY_PASSES } approach;

static const size_t largest_spectrum = 256 * TW_MIB;

typedef struct {
  picture from, to;
  tw_convolution convolution;
} reference_state;

static void run_reference(tw_plan *plan, const tw_job *job) {
  const reference_state *state = plan->state;
  const tw_convolution *c = &state->convolution;
  const tw_reference_filter filter = {.kernel = c->kernel,
                                      .columns = c->across.taps,
                                      .rows = c->down.taps,
                                      .origin_x = c->across.origin,
                                      .origin_y = c->down.origin,
                                      .sigma_across = c->across.sigma,
                                      .sigma_down = c->down.sigma,
                                      .border = c->border,
                                      .identity = c->identity,
                                      .gain = c->gain,
                                      .offset = c->offset};
  tw_plan_note(plan, tw_reference_convolve(&filter, tw_span_host(job->first), state->from,
                                           tw_span_host(job->output), state->to));
}

static void plan_reference(tw_plan *plan, const tw_frame *frame,
                           const tw_convolution *convolution) {
  reference_state state = {frame->from, tw_convolved(frame, convolution), *convolution};
  if (convolution->kernel)
    state.convolution.kernel =
        tw_plan_table(plan, convolution->kernel,
                      convolution->across.taps * convolution->down.taps * sizeof(float))
            .memory;
  tw_plan_keep(plan, run_reference, &state, sizeof state);
}

static size_t reach_after(tw_reach reach, size_t inputs) {
  const ptrdiff_t after = (ptrdiff_t)reach.outputs + reach.origin - (ptrdiff_t)inputs;
  return after > 0 ? (size_t)after : 0;
}

static size_t cyclic_length(tw_reach reach, size_t inputs, size_t unit) {
  return tw_padded_length(
      inputs + reach_after(reach, inputs) + reach.taps - 1 - (size_t)reach.origin, unit);
}

/* The transform of symmetric taps, whose middle is the origin, by Chebyshev's recurrence. */
static const double *real_gains(tw_plan *plan, tw_reach reach, size_t n, size_t count,
                                double gain) {
  double *gains = tw_plan_host(plan, count, sizeof *gains);
  const float *middle = reach.factors + reach.taps / 2;
  for (size_t k = 0; k < count && gains; k++) {
    const double first = cos(2 * M_PI * (double)k / (double)n);
    double sum = middle[0], previous = 1, current = first;
    for (size_t j = 1; j <= reach.taps / 2; j++) {
      const double next = 2 * first * current - previous;
      sum += 2 * middle[j] * current;
      previous = current;
      current = next;
    }
    gains[k] = gain * sum;
  }
  return gains;
}

static tw_span dense_gains(tw_plan *plan, const tw_convolution *c, picture grid) {
  const picture size = tw_plane_of(c->across.taps, c->down.taps);
  float *taps = tw_plan_host(plan, tw_area(size), sizeof *taps);
  if (!taps) return (tw_span){0};
  for (size_t i = 0; i < tw_area(size); i++)
    taps[i] = (float)tw_tap(c, i / size.width, i % size.width);
  const tw_span gains =
      tw_kernel_gains(plan, grid, taps, size, (size_t)c->across.origin, (size_t)c->down.origin);
  tw_plan_release(plan, taps);
  return gains;
}

static void plan_by_fft(tw_plan *plan, const tw_frame *frame, const tw_convolution *c,
                        picture grid) {
  tw_spectral_filter filter = {.grid = grid,
                               .to = tw_convolved(frame, c),
                               .border = c->border,
                               .offset = c->offset,
                               .right = reach_after(c->across, frame->from.width),
                               .below = reach_after(c->down, frame->from.height)};
  if (!c->kernel && c->identity == 0 && tw_spectral_fuses(plan, grid)) {
    filter.across = real_gains(plan, c->across, grid.width, grid.width / 2 + 1, c->gain);
    filter.down = real_gains(plan, c->down, grid.height, grid.height, 1);
  } else {
    filter.gains = dense_gains(plan, c, grid);
  }
  tw_plan_spectral(plan, frame, &filter);
}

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
  const size_t sample_bytes = frame->has_alpha ? sizeof(float)
                                               : tw_max(tw_sample_bytes(frame->from.type),
                                                        tw_sample_bytes(frame->output_type));
  const size_t largest = plan->device->largest_buffer_bytes,
               budget = tw_min(largest_spectrum, largest / 2);
  const size_t spectrum_row = by == BY_PASSES ? ((size_t)grid.width + 64) * sizeof(float) : 0;
  const size_t tallest = tw_max(frame->from.height, c->down.outputs);
  if (tallest * samples * sample_bytes <= (frame->has_alpha ? budget : largest) &&
      grid.height * spectrum_row <= budget)
    return c->down.outputs;
  const size_t rows = budget / 2 / tw_max(samples * sample_bytes, spectrum_row);
  return rows > 2 * c->down.taps ? rows - c->down.taps : tw_min(c->down.outputs, 2 * c->down.taps);
}

tw_status tw_convolution_planner(tw_plan *plan, const tw_frame *frame, const void *options) {
  const tw_convolution *c = options;
  const picture to = tw_convolved(frame, c);
  const picture grid = tw_plane_of(cyclic_length(c->across, frame->from.width, 2),
                                   cyclic_length(c->down, frame->from.height, 1));
  const approach by = choose_approach(plan, frame, c, grid);
  const size_t rows =
      by == BY_REFERENCE || c->is_band ? to.height : band_rows(plan, frame, c, grid, by);
  plan->operands[TW_OUTPUT] = tw_picture_extent(to);
  TW_TRY(plan->status);
  if (rows < to.height) {
    tw_plan_bands(plan, frame, c, rows);
  } else if (frame->has_alpha) {
    if (c->is_blur) return tw_blur_alpha(plan, frame, to, tw_convolution_planner, c);
    TW_REQUIRE(to.width == frame->from.width && to.height == frame->from.height,
               "only a blur can change the size of an image with alpha");
    return tw_keep_alpha(plan, frame, tw_convolution_planner, c);
  } else if (by == BY_REFERENCE) {
    plan_reference(plan, frame, c);
  } else if (by == BY_DEFINITION) {
    tw_plan_direct(plan, frame, c);
  } else if (c->method == TW_FILTER_DIRECT) {
    return tw_fail(TW_ERROR_UNSUPPORTED,
                   "the kernel is too large for the direct method on this device");
  } else if (by == BY_WINDOWS) {
    tw_plan_windows(plan, frame, c);
  } else {
    plan_by_fft(plan, frame, c, grid);
  }
  return TW_OK;
}
