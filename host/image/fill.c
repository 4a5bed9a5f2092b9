#include "image/frame.h"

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

static void seed(tw_plan *plan, tw_span image, picture p, size_t channels, tw_span unknown,
                 tw_span planes) {
  TW_LAUNCH(plan, tw_image_kernel(plan, "seed"), tw_groups(tw_area(p)), TW_SPAN(image),
            TW_MEMORY(unknown), TW_SPAN(planes), TW_VALUE(p), TW_UINT(channels));
}

static void smooth(tw_plan *plan, tw_span planes, picture size, tw_span unknown) {
  fill_level(plan, size, planes, unknown, true);
}

static void merge(tw_plan *plan, tw_span original, picture p, tw_span missing, tw_span planes,
                  tw_span image, uint32_t type) {
  TW_LAUNCH(plan, tw_image_kernel(plan, "merge"), tw_groups(tw_area(p)), TW_SPAN(original),
            TW_SPAN(missing), TW_MEMORY(planes), TW_SPAN(image), TW_VALUE(p), TW_UINT(type));
}

const tw_fill_steps tw_fill_kernels = {seed, smooth, merge};
