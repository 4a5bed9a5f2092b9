#include <math.h>

#include "filter/children.h"
#include "filter/convolution.h"

/* Where a pair of taps farther out than the axis is long would have the same effect. */
static ptrdiff_t folded_distance(ptrdiff_t distance, ptrdiff_t n, tw_border border) {
  if (border == TW_BORDER_EDGE) return n;
  const ptrdiff_t period = border == TW_BORDER_WRAP ? n : 2 * n, within = distance % period;
  return within <= n ? within : period - within;
}

tw_reach tw_gaussian_reach(tw_plan *plan, double sigma, double cut_at_sigmas, size_t n,
                           tw_border border) {
  const size_t whole = (size_t)ceil(sigma * cut_at_sigmas), radius = tw_min(whole, n);
  double *half = tw_plan_host(plan, radius + 1, sizeof *half), sum = 1;
  float *taps = tw_plan_host(plan, 2 * radius + 1, sizeof *taps);
  const tw_reach reach = {n, 2 * radius + 1, (ptrdiff_t)radius, taps, sigma};
  if (!half || !taps) return reach;
  half[0] = 1;
  for (size_t d = 1; d <= whole; d++) {
    const double weight = exp(-0.5 * pow((double)d / sigma, 2));
    const size_t at = d <= radius ? d : (size_t)folded_distance((ptrdiff_t)d, (ptrdiff_t)n, border);
    sum += 2 * weight;
    if (d <= radius || border != TW_BORDER_ZERO) half[at] += at ? weight : 2 * weight;
  }
  for (size_t d = 0; d <= radius; d++) taps[radius - d] = taps[radius + d] = (float)(half[d] / sum);
  return reach;
}

static tw_convolution make_blur(tw_plan *plan, const tw_frame *frame, double sigma_across,
                                double sigma_down, tw_border border) {
  /* The tails beyond these hold 0.02 of an 8-bit level, and 7 parts in a million. */
  const double cut = frame->output_type == SAMPLE_UINT8 ? 4 : 4.5;
  return (tw_convolution){
      .across = tw_gaussian_reach(plan, sigma_across, cut, frame->from.width, border),
      .down = tw_gaussian_reach(plan, sigma_down, cut, frame->from.height, border),
      .border = border,
      .gain = 1,
      .is_blur = true};
}

tw_plan *tw_blur_child(tw_plan *plan, picture size, double sigma_across, double sigma_down,
                       tw_border border) {
  const tw_frame frame = {.from = size, .batch = 1};
  const tw_convolution blur = make_blur(plan, &frame, sigma_across, sigma_down, border);
  return tw_frame_child(plan, &frame, tw_convolution_planner, &blur);
}

static tw_status plan_gaussian(tw_plan *plan, const tw_frame *frame, const void *given) {
  tw_gaussian_options options;
  TW_TRY(tw_read_options(given, &options, sizeof options));
  TW_REQUIRE(options.sigma > 0 && options.sigma <= 1e6,
             "sigma must be above 0, and at most 1000000");
  TW_REQUIRE_AT_MOST(options.border, TW_BORDER_EDGE);
  TW_REQUIRE_AT_MOST(options.method, TW_FILTER_FFT);
  TW_REQUIRE_AT_MOST(options.reserved, 0);
  tw_convolution blur = make_blur(plan, frame, options.sigma, options.sigma, options.border);
  blur.method = options.method;
  blur.offset = options.offset;
  blur.identity = options.highpass ? 1 : 0;
  blur.gain = options.highpass ? -1 : 1;
  blur.is_blur = !options.highpass && options.offset == 0;
  blur.weight = blur.is_blur;
  return tw_convolution_planner(plan, frame, &blur);
}

tw_status tw_plan_gaussian(tw_context *context, const tw_image *image,
                           const tw_gaussian_options *options, tw_plan **plan) {
  return tw_plan_image(context, image, plan_gaussian, options, plan);
}

tw_status tw_gaussian(tw_context *context, const tw_image *image,
                      const tw_gaussian_options *options, const void *input, void *output) {
  tw_plan *plan;
  const tw_status planned = tw_plan_gaussian(context, image, options, &plan);
  return tw_run_once(planned, plan, input, NULL, output);
}
