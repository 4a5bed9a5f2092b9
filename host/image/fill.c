#include "image/frame.h"
#include "reference/images.h"

static void fill_level(tw_plan *plan, picture level, tw_span planes, tw_span unknown,
                       bool is_first) {
  const picture above = {(level.width + 1) / 2, (level.height + 1) / 2, level.channels,
                         SAMPLE_REAL};
  const bool is_top = tw_area(level) == 1;
  const tw_span coarse =
      tw_plan_scratch(plan, tw_area(above) * (level.channels + 1) * sizeof(float));
  if (!is_top) {
    TW_LAUNCH(plan, tw_image_kernel(plan, "halve"), tw_row_groups(above.width, above.height),
              TW_MEMORY(planes), TW_MEMORY(unknown), TW_MEMORY(coarse), TW_VALUE(level),
              TW_UINT(is_first));
    fill_level(plan, above, coarse, unknown, false);
  }
  TW_LAUNCH(plan, tw_image_kernel(plan, "refine"), tw_row_groups(level.width, level.height),
            TW_MEMORY(planes), TW_MEMORY(unknown), TW_MEMORY(coarse), TW_VALUE(level),
            TW_UINT(is_first), TW_UINT(is_top));
  tw_plan_release(plan, coarse.memory);
}

void tw_seed_planes(tw_plan *plan, picture p, size_t channels, tw_span image, tw_span unknown,
                    tw_span planes) {
  if (tw_on_host(plan))
    tw_reference_seed(tw_span_host(image), p, channels, tw_span_host(unknown),
                      tw_span_host(planes));
  else
    TW_LAUNCH(plan, tw_image_kernel(plan, "seed"), tw_groups(tw_area(p)), TW_SPAN(image),
              TW_MEMORY(unknown), TW_MEMORY(planes), TW_VALUE(p), TW_UINT(channels));
}

void tw_smooth_fill(tw_plan *plan, picture p, size_t channels, tw_span image, tw_span unknown,
                    tw_span planes) {
  const picture size = {p.width, p.height, (uint32_t)channels, SAMPLE_REAL};
  tw_seed_planes(plan, p, channels, image, unknown, planes);
  if (tw_on_host(plan))
    tw_plan_note(plan, tw_reference_smooth_fill(tw_span_host(planes), size, tw_span_host(unknown)));
  else
    fill_level(plan, size, planes, unknown, true);
}
