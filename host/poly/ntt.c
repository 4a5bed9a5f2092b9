/* The number-theoretic transform by itself. */
#include <inttypes.h>

#include "poly/engine.h"
#include "reference/products.h"
#include "sources.h"

typedef struct {
  tw_ntt_options options;
  tw_engine engine;
  tw_engine_passes columns, rows;
  tw_kernel *reverse_bits;
  tw_span residues, reversed;
} ntt_state;

static void reverse_bits(tw_plan *plan, tw_span from, tw_span to, size_t count) {
  const ntt_state *state = plan->state;
  const size_t words = count * state->options.length;
  TW_LAUNCH(plan, state->reverse_bits, tw_groups(words), TW_SPAN(from), TW_SPAN(to),
            TW_UINT(state->engine.transform.bits), TW_UINT(state->options.type), TW_ULONG(words));
}

static void run(tw_plan *plan, const tw_job *job) {
  const ntt_state *state = plan->state;
  const tw_engine *engine = &state->engine;
  if (state->options.direction == TW_FORWARD) {
    const tw_span values = state->reverse_bits ? state->reversed : job->output;
    tw_engine_run_columns(engine, &state->columns, job->first, state->residues, job->count);
    tw_engine_run_rows(engine, &state->rows,
                       &(tw_job){.first = engine->row_bits ? state->residues : job->first,
                                 .output = values,
                                 .count = job->count});
    if (state->reverse_bits) reverse_bits(plan, values, job->output, job->count);
  } else {
    const tw_span values = state->reverse_bits ? state->reversed : job->first;
    if (state->reverse_bits) reverse_bits(plan, job->first, values, job->count);
    tw_engine_run_rows(engine, &state->rows,
                       &(tw_job){.first = values,
                                 .output = engine->row_bits ? state->residues : job->output,
                                 .count = job->count});
    tw_engine_run_columns(engine, &state->columns, job->output, state->residues, job->count);
  }
}

static void run_reference(tw_plan *plan, const tw_job *job) {
  tw_plan_note(plan, tw_reference_ntt(plan->state, tw_span_host(job->first),
                                      tw_span_host(job->output), job->count));
}

static void plan_on_device(tw_plan *plan, const tw_ntt_options *options, poly_modulus q) {
  const bool inverse = options->direction == TW_INVERSE;
  const tw_transform transform = {.field = tw_field_for(q.value, plan->device->has_double),
                                  .bits = tw_log2_up(options->length),
                                  .root = options->ring == TW_NEGACYCLIC,
                                  .prime_count = 1,
                                  .primes = {q.value},
                                  .generator = options->root};
  ntt_state state = {.options = *options};
  const tw_engine *engine = &state.engine;
  state.engine = tw_engine_make(plan, &transform, q, 1, plan->batch,
                                inverse ? TW_SCALE_INVERSE : TW_SCALE_NONE, (tw_span){0});
  const poly_array words =
      tw_engine_coefficients(engine, tw_coefficient_array(options->type, options->length, q, 0));
  const poly_array inner = engine->row_bits ? tw_engine_residues(engine) : words;
  state.columns = tw_engine_plan_columns(engine, words, inverse);
  state.rows =
      tw_engine_plan_rows(engine, (poly_pass){.first = inverse ? words : inner,
                                              .output = inverse ? inner : words,
                                              .steps = inverse ? STEP_INVERSE : STEP_FORWARD});
  plan->slice = INT32_MAX / options->length;
  if (engine->row_bits || !options->bit_reversed)
    tw_plan_limit_slice(plan, tw_engine_residue_bytes(engine));
  if (engine->row_bits)
    state.residues = tw_plan_scratch(plan, plan->slice * tw_engine_residue_bytes(engine));
  if (!options->bit_reversed) {
    state.reversed = tw_plan_scratch(plan, plan->slice * plan->operands[TW_OUTPUT].bytes);
    state.reverse_bits = tw_plan_kernel(plan, &tw_source_poly_direct, 1, "reverse_bits", " ");
  }
  tw_plan_describe(plan, "NTT in %s", transform.field == FIELD_DOUBLES ? "doubles" : "integers");
  tw_plan_keep(plan, run, &state, sizeof state);
}

static tw_status plan_ntt(tw_plan *plan, const void *given) {
  tw_ntt_options options;
  poly_modulus q;
  uint64_t default_root;
  TW_TRY(tw_read_options(given, &options, sizeof options));
  TW_REQUIRE(options.ring == TW_CYCLIC || options.ring == TW_NEGACYCLIC,
             "an NTT's ring must be cyclic or negacyclic");
  TW_REQUIRE_AT_MOST(options.direction, TW_INVERSE);
  TW_REQUIRE_AT_MOST(options.type, TW_INT32);
  TW_REQUIRE(tw_is_power_of_two(options.length) && options.length <= TW_LONGEST_POLYNOMIAL,
             "an NTT's length must be a power of two up to 2^26, not %zu", options.length);
  const uint64_t order = options.length << (options.ring == TW_NEGACYCLIC), prime = options.modulus;
  const size_t word_bytes = tw_coefficient_bytes(options.type);
  TW_TRY(tw_ntt_root(prime, order, &default_root));
  TW_REQUIRE(!(prime >> (word_bytes == 4 ? 32 : 62)),
             "an NTT's modulus must be below 2^62, and fit the type");
  options.root = options.root ? options.root % prime : default_root;
  TW_REQUIRE(
      order == 1 ? options.root == 1 : tw_power_modulo(options.root, order / 2, prime) == prime - 1,
      "%" PRIu64 " is not a root of unity of order %" PRIu64, options.root, order);
  TW_TRY(tw_read_modulus(prime, 0, &q));
  plan->batch = tw_or(options.batch, 1);
  plan->operands[TW_FIRST] = plan->operands[TW_OUTPUT] = tw_packed(options.length, word_bytes);
  plan->works_in_place = true;
  if (tw_is_reference(plan->context))
    tw_plan_keep(plan, run_reference, &options, sizeof options);
  else
    plan_on_device(plan, &options, q);
  return TW_OK;
}

tw_status tw_plan_ntt(tw_context *context, const tw_ntt_options *options, tw_plan **plan) {
  return tw_plan_create(context, plan_ntt, options, plan);
}
