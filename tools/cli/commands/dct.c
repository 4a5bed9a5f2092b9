#include <stdlib.h>

#include "cli/arrays.h"

static uint32_t block;

static bool validate(void) {
  return !block || transform.dims == 2 || fail("--block goes with --dims 2");
}

static tw_status plan_dct(tw_context *context, const void *options, tw_plan **plan) {
  return tw_plan_dct(context, options, plan);
}

static bool process(task *t) {
  npy_array input;
  transform_layout layout = {0};
  const bool read = read_transform_input(t, 'f', &input, &layout);
  const tw_dct_options options =
      TW_DCT(.shape = {layout.shape[0], layout.shape[1]}, .batch = layout.batch,
             .direction = transform.inverse ? TW_INVERSE : TW_FORWARD,
             .precision = layout.precision, .norm = transform.norm, .block = block);
  const bool ok =
      read && write_transform(t, &(computation){plan_dct, &options, sizeof options, input.data},
                              &layout, input);
  free(input.data);
  return ok;
}

const command dct_command = {
    .name = "dct",
    .summary = "Cosine transform (type II; back, type III) of .npy arrays",
    .example = "dct image.npy -o blocks.npy --dims 2 --block 8 --norm ortho",
    .options = (const option[]){TRANSFORM_OPTIONS,
                                {"--block", "N", "transform each N x N square by itself",
                                 parse_count, &block, 1, 1e9},
                                {0}},
    .traits = READS_ARRAYS,
    .validate = validate,
    .process = process};
