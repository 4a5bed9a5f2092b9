#include <math.h>

#include "cli/images.h"

static tw_compress_options compress = {.size = sizeof compress};

static bool validate(void) { return compress.keep > 0 || fail("compress needs --keep"); }

static tw_status plan_page(tw_context *context, const page_request *request, tw_plan **plan) {
  return tw_plan_compress(context, &request->image, &compress, plan);
}

static bool process(task *t) {
  double psnr = INFINITY;
  /* Rounding can put a coefficient on either side of the threshold. */
  const bool ok =
      filter_pages(t, (image_step){plan_page, 5e-3, .inspect = note_psnr, .findings = &psnr});
  report_psnr(t, psnr);
  return ok;
}

const command compress_command = {
    .name = "compress",
    .summary = "Keep only the largest coefficients, and report the PSNR",
    .example = "compress photo.png -o rough.png --keep 0.05",
    .options =
        (const option[]){{"--keep", "SHARE", "of the coefficients, up to 1", parse_positive,
                          &compress.keep, 0, 1},
                         {"--basis", "dct|dft", "8 x 8 blocks, the default, or the whole spectrum",
                          parse_choice, &compress.basis, TW_BASIS_DCT},
                         {0}},
    .traits = READS_IMAGES,
    .validate = validate,
    .process = process};
