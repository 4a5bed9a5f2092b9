#include "images.h"

#include <math.h>
#include <stdlib.h>

#include "batch.h"
#include "formats/sound.h"
#include "json.h"

typedef struct {
  image_planner plan;
  page_request page;
} image_request;

static tw_status plan_request(tw_context *context, const void *description, tw_plan **plan) {
  const image_request *request = description;
  return request->plan(context, &request->page, plan);
}

tw_image describe_page(const page *p, tw_sample output) {
  return TW_IMAGE(.width = p->width, .height = p->height, .channels = p->channels,
                  .sample = p->sample, .output_sample = output, .has_alpha = p->has_alpha);
}

/* The reference computes in floats what will be stored as integers, so the two types may differ. */
static image_request make_request(const image_step *step, const page *p, tw_sample stored,
                                  tw_sample computed) {
  return (image_request){
      step->plan,
      {describe_page(p, computed), step->is_signed && stored != TW_SAMPLE_FLOAT ? 0.5 : 0}};
}

bool read_image(const char *path, raster *image) {
  return raster_read(path, &(read_limits){.most_pixels = settings.most_pixels}, image);
}

bool require_finite(const page *p, const uint8_t *mask) {
  const float *values = p->pixels;
  for (size_t i = 0, count = p->sample == TW_SAMPLE_FLOAT ? page_samples(p) : 0; i < count; i++) {
    if (isfinite(values[i])) continue;
    const size_t pixel = i / p->channels;
    if (!mask || !mask[pixel])
      return fail("it holds %s at row %zu, column %zu", isnan(values[i]) ? "a NaN" : "an infinity",
                  pixel / p->width, pixel % p->width);
  }
  return true;
}

/* Where a blur has changed the opacity, a colour is a quotient by it, and only as exact as it
 * shows. */
static double visibility(const page *wanted, const page *input, size_t i) {
  const size_t pixel = i / wanted->channels;
  if (i % wanted->channels == wanted->channels - 1) return 1;
  /* The reference gives floats, so an opacity that it kept is equal only as one. */
  const float opacity = (float)page_opacity(wanted, pixel);
  return opacity == (float)page_opacity(input, pixel) ? 1 : fmin(fmax(opacity, 0), 1);
}

/* Relative L2, not counting what rounding and clipping to integers explain. A result near zero is
 * measured against a hundredth of its input, since that is what its errors come from. */
static double page_difference(const page *got, const page *wanted, const page *input) {
  const bool integers = got->sample != TW_SAMPLE_FLOAT;
  const double rounding = !integers ? 0 : got->sample == TW_SAMPLE_UINT8 ? 0.5 / 255 : 0.5 / 65535;
  double error = 0, norm = 0, input_norm = 0;
  for (size_t i = 0; i < page_samples(got); i++) {
    const double right = integers ? fmin(fmax(page_get(wanted, i), 0), 1) : page_get(wanted, i);
    const double off = fabs(page_get(got, i) - right) - rounding, given = page_get(input, i);
    const double shown = wanted->has_alpha ? visibility(wanted, input, i) : 1;
    error += off <= 0 ? 0 : off * off * shown * shown;
    norm += right * right * shown * shown;
    input_norm += isfinite(given) ? given * given : 0;
  }
  return error == 0 ? 0 : sqrt(error / fmax(norm, 1e-4 * input_norm));
}

bool check_page(task *t, const computation *work, const page *input, const page *result,
                tw_sample computed, double tolerance) {
  page wanted = *result;
  wanted.sample = computed;
  wanted.pixels = compute_reference(work);
  const bool agrees = wanted.pixels && judge(t, page_difference(result, &wanted, input), tolerance);
  free(wanted.pixels);
  return agrees;
}

static bool check_step(task *t, const image_step *step, const page *input, const page *result) {
  const tw_sample computed = step->heeds_rounding ? result->sample : TW_SAMPLE_FLOAT;
  const image_request request = make_request(step, input, result->sample, computed);
  const computation work = {plan_request, &request, sizeof request, input->pixels, step->mask};
  return check_page(t, &work, input, result, computed, step->tolerance);
}

bool apply_step(task *t, const image_step *step, page *p, tw_sample output) {
  const image_request request = make_request(step, p, output, output);
  const computation work = {plan_request, &request,      sizeof request, p->pixels,
                            step->mask,   step->inspect, step->findings};
  page result = *p;
  result.sample = output;
  result.channels = step->makes_grey ? 1 : p->channels;
  result.has_alpha &= !step->makes_grey;
  result.pixels = require_finite(p, step->mask) ? compute(&work, NULL) : NULL;
  const bool ok = result.pixels && (!settings.check || check_step(t, step, p, &result)) &&
                  (require_finite(&result, NULL) || fail("the result overflows single precision"));
  free(p->pixels);
  *p = result;
  return ok;
}

typedef struct {
  raster image;
  const format *format;
} image_output;

static bool write_image(FILE *file, void *content) {
  image_output *output = content;
  return raster_write(file, &output->image, output->format, (int)settings.quality);
}

static bool choose_format(const task *t, image_output *output) {
  output->format = format_for_extension(output_extension(t));
  if (!output->format && is_sound_extension(output_extension(t)))
    return fail("an image cannot be written as sound");
  if (!output->format)
    output->format = output->image.format->encode ? output->image.format : &png_format;
  return true;
}

bool edit_pages(task *t, page_editor edit, void *state) {
  image_output output;
  raster *image = &output.image;
  bool ok = raster_read(t->input, &(read_limits){settings.most_pixels, reserve_memory}, image) &&
            choose_format(t, &output);
  for (size_t i = 0; ok && edit && i < image->page_count; i++) {
    page *p = &image->pages[i];
    if (i && t->output && !(output.format->holds & HOLDS_PAGES)) break;
    const size_t channels = p->channels;
    ok = edit(t, p, storable_sample(output.format, p->sample), state);
    if (!ok && image->page_count > 1) set_failure("page %zu: %s", i + 1, failure());
    if (p->channels < channels) image->icc.size = 0; /* it describes colours that are gone */
  }
  ok = ok && (!t->output || write_output(t, write_image, &output));
  raster_free(image);
  return ok;
}

static bool apply_to_page(task *t, page *p, tw_sample output, void *step) {
  return apply_step(t, step, p, output);
}

bool filter_pages(task *t, image_step step) { return edit_pages(t, apply_to_page, &step); }

void note_psnr(const tw_plan *plan, void *lowest) {
  double psnr;
  if (tw_plan_psnr(plan, 0, &psnr) == TW_OK) *(double *)lowest = fmin(*(double *)lowest, psnr);
}

void report_psnr(const task *t, double psnr) {
  json_number(t->json, "psnr", psnr);
  fprintf(t->text, "PSNR %.2f dB", psnr);
}
