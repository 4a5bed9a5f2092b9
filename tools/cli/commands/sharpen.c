#include "cli/images.h"

static tw_status plan_page(tw_context *context, const page_request *request, tw_plan **plan) {
  return tw_plan_edges(context, &request->image,
                       &TW_EDGES(.mask = TW_MASK_SHARPEN, .border = settings.border), plan);
}

static bool process(task *t) { return filter_pages(t, (image_step){plan_page, LINEAR_TOLERANCE}); }

const command sharpen_command = {.name = "sharpen",
                                 .summary = "Subtract from images their Laplacian",
                                 .example = "sharpen photo.jpg -o sharp.jpg",
                                 .traits = READS_IMAGES | USES_BORDER,
                                 .process = process};
