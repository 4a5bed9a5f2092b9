#include "poly/product.h"
#include "reference/products.h"
#include "sources.h"

typedef struct {
  tw_modmul_options options;
  tw_kernel *kernel;
  tw_span description;
} modmul_state;

static void run(tw_plan *plan, const tw_job *job) {
  const modmul_state *state = plan->state;
  if (state->kernel)
    TW_LAUNCH(plan, state->kernel, tw_row_groups(state->options.length, job->count),
              TW_SPAN(job->first), TW_SPAN(job->second), TW_SPAN(job->output),
              TW_MEMORY(state->description), TW_ULONG(job->count));
  else
    tw_reference_modmul(&state->options, tw_span_host(job->first), tw_span_host(job->second),
                        tw_span_host(job->output), job->count);
}

static tw_status plan_modmul(tw_plan *plan, const void *given) {
  modmul_state state = {0};
  const tw_modmul_options *options = &state.options;
  poly_pass pass = {0};
  TW_TRY(tw_read_options(given, &state.options, sizeof state.options));
  TW_TRY(tw_read_modulus(options->modulus, options->modulus_log2, &pass.modulus));
  TW_REQUIRE_AT_MOST(options->type, TW_INT32);
  TW_REQUIRE_AT_MOST(options->reserved, 0);
  const size_t word_bytes = tw_coefficient_bytes(options->type);
  TW_REQUIRE(pass.modulus.present, "a modular product needs a modulus");
  TW_REQUIRE(word_bytes == 8 || pass.modulus.value - 1 <= UINT32_MAX,
             "the modulus does not fit 32-bit words");
  TW_REQUIRE(options->length && options->length <= INT32_MAX,
             "the length must be from 1 to 2^31 - 1, not %zu", options->length);
  plan->batch = tw_or(options->batch, 1);
  for (int i = 0; i < 3; i++) plan->operands[i] = tw_packed(options->length, word_bytes);
  if (options->shared_second) plan->operands[TW_SECOND].step = 0;
  plan->works_in_place = true;
  pass.first = tw_coefficient_array(options->type, options->length, pass.modulus, 0);
  pass.shared = options->shared_second;
  state.description = tw_plan_table(plan, &pass, sizeof pass);
  state.kernel = tw_plan_kernel(plan, &tw_source_poly_modmul, tw_plan_lanes(plan, sizeof(uint64_t)),
                                "modmul", " ");
  tw_plan_describe(plan, "pointwise");
  tw_plan_keep(plan, run, &state, sizeof state);
  return TW_OK;
}

tw_status tw_plan_modmul(tw_context *context, const tw_modmul_options *options, tw_plan **plan) {
  return tw_plan_create(context, plan_modmul, options, plan);
}
