#include "cli/images.h"
#include "cli/kernel_file.h"

static const char *path;
static kernel_file kernel;
static double offset;

static bool validate(void) { return path || fail("convolve needs --kernel"); }
static bool load(void) { return read_kernel(path, &kernel); }

static tw_status plan_page(tw_context *context, const page_request *request, tw_plan **plan) {
  return tw_plan_convolve(
      context, &request->image,
      &TW_CONVOLVE(.kernel = kernel.taps, .kernel_width = kernel.width,
                   .kernel_height = kernel.height, .border = settings.border, .offset = offset),
      plan);
}

static bool process(task *t) { return filter_pages(t, (image_step){plan_page, LINEAR_TOLERANCE}); }

const command convolve_command = {
    .name = "convolve",
    .summary = "Convolve images with a kernel of any size",
    .example = "convolve photo.jpg -o out.png --kernel disc.png",
    .options =
        (const option[]){
            {"--kernel", "FILE", ".npy, text, or a picture, which is scaled to a sum of 1",
             parse_text, &path},
            {"--offset", "V", "add this; 0.5 lets integers show a signed result", parse_real,
             &offset, -1e9, 1e9},
            {0}},
    .traits = READS_IMAGES | USES_BORDER,
    .validate = validate,
    .load = load,
    .process = process};
