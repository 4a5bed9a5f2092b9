/* Filters that are a small function of frequency. */
#include <math.h>

#include "filter/convolution.h"
#include "reference/images.h"

static size_t bin_groups(picture grid) { return tw_row_groups(grid.width / 2 + 1, grid.height); }

tw_span tw_kernel_gains(tw_plan *plan, picture grid, const float *taps, picture size,
                        size_t origin_x, size_t origin_y) {
  const tw_span gains = tw_new_spectrum(plan, grid);
  const tw_resource *mark = tw_plan_mark(plan);
  const tw_span table = tw_plan_table(plan, taps, tw_area(size) * sizeof *taps),
                plane = tw_new_plane(plan, grid);
  if (tw_on_host(plan))
    tw_reference_place_kernel(taps, size, origin_x, origin_y, tw_span_host(plane), grid);
  else
    TW_LAUNCH(plan, tw_image_kernel(plan, "place_kernel"), tw_row_groups(grid.width, grid.height),
              TW_MEMORY(table), TW_MEMORY(plane), TW_UINT(size.width), TW_UINT(size.height),
              TW_UINT(origin_x), TW_UINT(origin_y), TW_UINT(grid.width), TW_UINT(grid.height));
  tw_apply(plan, tw_real_fft_child(plan, grid, 1, TW_FORWARD), plane, gains);
  tw_plan_rewind(plan, mark);
  return gains;
}

tw_span tw_turbulence_gains(tw_plan *plan, picture grid, picture image, double strength) {
  const tw_span gains = tw_new_spectrum(plan, grid);
  const float scale[] = {(float)image.width / (float)grid.width,
                         (float)image.height / (float)grid.height};
  if (tw_on_host(plan))
    tw_reference_turbulence(grid, image, strength, tw_span_host(gains));
  else
    TW_LAUNCH(plan, tw_image_kernel(plan, "turbulence_gains"), bin_groups(grid), TW_MEMORY(gains),
              TW_UINT(grid.width / 2 + 1), TW_UINT(grid.height), TW_VALUE(scale),
              TW_SINGLE(strength));
  return gains;
}

void tw_invert_gains(tw_plan *plan, picture grid, tw_span gains, double cutoff) {
  /* A float holds nothing of what was weakened more than this. */
  const double least = 1e-7, falloff = cutoff > 0 ? 0.5 / (cutoff * cutoff) : 0;
  if (tw_on_host(plan))
    tw_reference_invert(grid, falloff, least, tw_span_host(gains));
  else
    TW_LAUNCH(plan, tw_image_kernel(plan, "invert_gains"), bin_groups(grid), TW_MEMORY(gains),
              TW_UINT(grid.width / 2 + 1), TW_UINT(grid.height), TW_SINGLE(falloff),
              TW_SINGLE(least));
}

void tw_plan_on_own_grid(tw_plan *plan, const tw_frame *frame, tw_span gains, double offset) {
  tw_plan_spectral(plan, frame,
                   &(tw_spectral_filter){.grid = tw_plane_of(frame->from.width, frame->from.height),
                                         .to = tw_output_of(frame),
                                         .offset = offset,
                                         .gains = gains});
}

tw_status tw_plan_notch_by_hand(tw_plan *plan, const tw_frame *frame,
                                const tw_notch_options *options) {
  const picture grid = frame->from;
  const double width = options->width > 0 ? options->width : 3;
  float *peaks = tw_plan_host(plan, options->peak_count, 2 * sizeof *peaks);
  for (size_t i = 0; i < options->peak_count && peaks; i++) {
    const tw_peak peak = options->peaks[i];
    TW_REQUIRE(fabs(peak.kx) <= grid.width && fabs(peak.ky) <= grid.height,
               "peak %zu lies outside the spectrum of %u x %u bins", i + 1, grid.width,
               grid.height);
    peaks[2 * i] = (float)peak.kx;
    peaks[2 * i + 1] = (float)peak.ky;
  }
  const tw_span table = tw_plan_table(plan, peaks, options->peak_count * 2 * sizeof *peaks),
                gains = tw_new_spectrum(plan, grid);
  if (tw_on_host(plan))
    tw_reference_notches(grid, options->peaks, options->peak_count, width, tw_span_host(gains));
  else
    TW_LAUNCH(plan, tw_image_kernel(plan, "notch_gains"), bin_groups(grid), TW_MEMORY(gains),
              TW_UINT(grid.width), TW_UINT(grid.height), TW_MEMORY(table),
              TW_UINT(options->peak_count), TW_SINGLE(width));
  tw_plan_on_own_grid(plan, frame, gains, 0);
  return TW_OK;
}

static tw_status plan_transfer(tw_plan *plan, const tw_frame *frame, const void *given) {
  tw_transfer_options options;
  TW_TRY(tw_read_options(given, &options, sizeof options));
  TW_REQUIRE(options.gains, "the transfer function is NULL");
  if (frame->has_alpha) return tw_keep_alpha(plan, frame, plan_transfer, given);
  tw_plan_on_own_grid(
      plan, frame,
      tw_plan_table(plan, options.gains, tw_area(tw_bins_of(frame->from)) * 2 * sizeof(float)),
      options.offset);
  return TW_OK;
}

tw_status tw_plan_transfer(tw_context *context, const tw_image *image,
                           const tw_transfer_options *options, tw_plan **plan) {
  return tw_plan_image(context, image, plan_transfer, options, plan);
}
