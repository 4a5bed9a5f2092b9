#include <stdatomic.h>
#include <stdlib.h>

#include "cli/images.h"
#include "cli/json.h"
#include "cli/kernel_file.h"

static tw_deblur_options deblur = {.size = sizeof deblur};
static const char *path, *saved_path;
static atomic_flag is_saved = ATOMIC_FLAG_INIT;

typedef struct {
  kernel_file psf; /* of the latest page that had a blur */
  double noise;
  bool found, found_on_page;
} blur_findings;

static int blurs_given(void) {
  return (path != NULL) + (deblur.sigma > 0) + (deblur.turbulence > 0) + (deblur.disk > 0) +
         (deblur.motion > 0);
}

static bool parse_motion(const option *self, const char *text) {
  const char *rest = scan_real(text, &deblur.motion);
  rest = rest && *rest == ',' ? scan_real(rest + 1, &deblur.motion_degrees) : NULL;
  if (!rest || *rest)
    return fail("%s takes two numbers, LENGTH,DEGREES, not '%s'", self->name, text);
  return (deblur.motion > 0 && deblur.motion <= self->most) ||
         fail("the length of %s must be above 0 and at most %g", self->name, self->most);
}

static bool validate(void) {
  if (blurs_given() > 1)
    return fail("deblur takes at most one of --psf, --gaussian, --disk, --motion and --turbulence");
  if (blurs_given() && deblur.widest) return fail("--size is for a blur that is not given");
  if (!blurs_given() && deblur.method == TW_DEBLUR_INVERSE)
    return fail("--method inverse needs the blur to be given");
  if (saved_path && deblur.turbulence > 0)
    return fail("--turbulence is a function of frequency, and has no kernel for --save-psf");
  if (saved_path && !can_hold_kernel(saved_path))
    return fail("--save-psf writes .npy or a picture, and '%s' names neither", saved_path);
  return deblur.cutoff == 0 || deblur.method == TW_DEBLUR_INVERSE ||
         fail("--cutoff goes with --method inverse");
}

static void use_kernel(tw_deblur_options *options, kernel_file psf) {
  options->psf = psf.taps;
  options->psf_width = psf.width;
  options->psf_height = psf.height;
}

static bool load(void) {
  kernel_file psf = {0};
  uint8_t first;
  if (saved_path && !settings.overwrite && peek_file(saved_path, &first, 1).size) {
    if (!settings.resume) return fail("%s exists; --overwrite replaces it", saved_path);
    saved_path = NULL;
  }
  const bool ok = !path || read_kernel(path, &psf);
  use_kernel(&deblur, psf);
  return ok;
}

/* A threshold may tip either way, so the reference takes the blur that the device found. */
static tw_status plan_page(tw_context *context, const page_request *request, tw_plan **plan) {
  const blur_findings *found = request->findings;
  tw_deblur_options options = deblur;
  if (found && !blurs_given()) {
    options.widest = !found->found_on_page; /* no blur is one pixel wide */
    options.noise = found->noise;
    if (found->found_on_page) use_kernel(&options, found->psf);
  }
  return tw_plan_deblur(context, &request->image, &options, plan);
}

static void note_blur(const tw_plan *plan, void *findings) {
  blur_findings *found = findings;
  tw_deblur_report report = {.size = sizeof report};
  found->found_on_page = tw_deblur_describe(plan, 0, &report) == TW_OK && report.found;
  if (!found->found_on_page) return;
  const size_t size = report.psf_width * report.psf_height * sizeof *report.psf;
  free(found->psf.taps);
  found->psf =
      (kernel_file){size ? duplicate(report.psf, size) : NULL, report.psf_width, report.psf_height};
  found->noise = report.noise;
  found->found = true;
}

static void report_blur(const task *t, const blur_findings *found) {
  if (!blurs_given()) json_truth(t->json, "found", found->found);
  if (!found->found) fputs("no blur was found, so the picture is as it was", t->text);
  if (found->found && !blurs_given())
    fprintf(t->text, "a blur within %zu pixels, ", found->psf.width);
  if (found->noise == 0) return;
  fprintf(t->text, "allowing for noise of %.2g", found->noise);
  json_number(t->json, "noise", found->noise);
}

static bool save_blur(const task *t, const blur_findings *found) {
  if (!found->psf.taps)
    remark("there is no kernel to save");
  else if (!atomic_flag_test_and_set(&is_saved))
    return write_kernel(t, saved_path, found->psf);
  else if (!blurs_given())
    remarkf("%s holds another picture's kernel", saved_path);
  return true;
}

static bool process(task *t) {
  blur_findings found = {.found = false};
  const bool ok =
      filter_pages(t, (image_step){plan_page, 1e-3, .inspect = note_blur, .findings = &found}) &&
      (!saved_path || save_blur(t, &found));
  if (ok) report_blur(t, &found);
  free(found.psf.taps);
  return ok;
}

const command deblur_command = {
    .name = "deblur",
    .summary = "Find and undo camera shake, or undo a known blur",
    .example = "deblur shaken.jpg -o sharp.jpg",
    .options =
        (const option[]){
            {"--size", "N", "the widest blur looked for; the default grows with the picture",
             parse_size, &deblur.widest, 5, 301},
            {"--psf", "FILE", "the blur's kernel, if known: .npy, text or a picture", parse_text,
             &path},
            {"--gaussian", "S", "or a Gaussian's standard deviation, in pixels", parse_positive,
             &deblur.sigma, 0, 1e4},
            {"--disk", "R", "or the radius of a defocus", parse_positive, &deblur.disk, 0, 500},
            {"--motion", "LENGTH,DEGREES",
             "or a straight motion, anticlockwise from the horizontal", parse_motion, NULL, 0,
             1000},
            {"--turbulence", "K", "or the strength of turbulence; 0.0025 is severe", parse_positive,
             &deblur.turbulence, 0, 1e3},
            {"--save-psf", "FILE", "write the kernel used, as .npy or a picture", parse_text,
             &saved_path},
            {"--method", "tv|wiener|inverse", "default tv: total variation", parse_choice,
             &deblur.method},
            {"--cutoff", "D0", "the inverse filter's Gaussian low-pass, in bins", parse_positive,
             &deblur.cutoff, 0, 1e9},
            {"--noise", "V", "its standard deviation, with white at 1; default: estimated",
             parse_positive, &deblur.noise, 0, 1e9},
            {"--iterations", "N", "default 16, or 9 for a large colour picture", parse_count,
             &deblur.iterations, 1, 1e6},
            {0}},
    .traits = READS_IMAGES,
    .validate = validate,
    .load = load,
    .process = process};
