#include <math.h>

#include "cli/images.h"
#include "cli/kernel_file.h"

static tw_deblur_options deblur = {.size = sizeof deblur};
static const char *path;

static bool validate(void) {
  if ((path != NULL) + (deblur.sigma > 0) + (deblur.turbulence > 0) != 1)
    return fail("deblur needs exactly one of --psf, --gaussian and --turbulence");
  return deblur.cutoff == 0 || deblur.method == TW_DEBLUR_INVERSE ||
         fail("--cutoff goes with --method inverse");
}

static bool load(void) {
  kernel_file psf = {0};
  const bool ok = !path || read_kernel(path, &psf);
  deblur.psf = psf.taps;
  deblur.psf_width = psf.width;
  deblur.psf_height = psf.height;
  return ok;
}

static tw_status plan_page(tw_context *context, const page_request *request, tw_plan **plan) {
  return tw_plan_deblur(context, &request->image, &deblur, plan);
}

static bool process(task *t) { return filter_pages(t, (image_step){plan_page, 1e-3}); }

const command deblur_command = {
    .name = "deblur",
    .summary = "Undo a known blur",
    .example = "deblur shaken.png -o sharp.png --psf shake.png",
    .options =
        (const option[]){
            {"--psf", "FILE", "the blur's kernel: .npy, text or a picture", parse_text, &path},
            {"--gaussian", "S", "or a Gaussian's standard deviation, in pixels", parse_positive,
             &deblur.sigma, 0, 1e4},
            {"--turbulence", "K", "or the strength of turbulence; 0.0025 is severe", parse_positive,
             &deblur.turbulence, 0, 1e3},
            {"--method", "tv|wiener|inverse", "default tv: total variation", parse_choice,
             &deblur.method},
            {"--cutoff", "D0", "the inverse filter's Gaussian low-pass, in bins", parse_positive,
             &deblur.cutoff, 0, 1e9},
            {"--noise", "V", "its standard deviation, with white at 1; default: estimated",
             parse_positive, &deblur.noise, 0, 1e9},
            {"--iterations", "N", "default 20", parse_count, &deblur.iterations, 1, 1e6},
            {0}},
    .traits = READS_IMAGES,
    .validate = validate,
    .load = load,
    .process = process};
