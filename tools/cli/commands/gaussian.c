#include "cli/images.h"

static double sigma;
static uint32_t highpass;

static bool validate(void) { return sigma > 0 || fail("gaussian needs --sigma"); }

static tw_status plan_page(tw_context *context, const page_request *request, tw_plan **plan) {
  return tw_plan_gaussian(context, &request->image,
                          &TW_GAUSSIAN(.sigma = sigma, .highpass = highpass,
                                       .border = settings.border, .offset = request->offset),
                          plan);
}

static bool process(task *t) {
  return filter_pages(t, (image_step){plan_page, LINEAR_TOLERANCE, .is_signed = highpass});
}

const command gaussian_command = {
    .name = "gaussian",
    .summary = "Blur images",
    .example = "gaussian photos -o blurred --sigma 8",
    .options =
        (const option[]){
            {"--sigma", "S", "the standard deviation, in pixels", parse_positive, &sigma, 0, 1e6},
            {"--highpass", NULL, "the image minus its blur; around mid-grey in integers",
             parse_flag, &highpass},
            {0}},
    .traits = READS_IMAGES | USES_BORDER,
    .validate = validate,
    .process = process};
