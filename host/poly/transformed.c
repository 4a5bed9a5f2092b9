/* A product on an engine: columns forward if it is long, the row pass, columns back, and a finish
 * if the residues are not yet the result. */
#include "poly/routes.h"

typedef struct {
  tw_engine engine;
  tw_engine_passes columns[3], rows, shared_rows;
  tw_span residues[3], settled;
  tw_kernel *finish;
  tw_span finish_description;
} transformed_method;

size_t tw_product_tiles(const tw_polymul_options *options) { return options->terms > 1 ? 3 : 2; }

static void prepare(tw_plan *plan, const tw_product_state *product, tw_span second) {
  (void)plan;
  const transformed_method *method = product->method;
  const tw_engine *engine = &method->engine;
  const tw_span kept = method->residues[TW_SECOND];
  tw_engine_run_columns(engine, &method->columns[TW_SECOND], second, kept, product->options.terms);
  tw_engine_run_rows(engine, &method->shared_rows,
                     &(tw_job){.first = engine->row_bits ? kept : second,
                               .output = kept,
                               .count = product->options.terms});
}

static void multiply(tw_plan *plan, const tw_product_state *product, const tw_job *job) {
  const transformed_method *method = product->method;
  const tw_engine *engine = &method->engine;
  const size_t polynomials = job->count * product->options.terms;
  const tw_span settled = method->finish ? method->settled : job->output;
  tw_job rows = {job->first, job->second, settled, 0, job->count};
  if (engine->row_bits) {
    tw_engine_run_columns(engine, &method->columns[TW_FIRST], job->first,
                          method->residues[TW_FIRST], polynomials);
    if (!product->options.shared_second)
      tw_engine_run_columns(engine, &method->columns[TW_SECOND], job->second,
                            method->residues[TW_SECOND], polynomials);
    rows.first = method->residues[TW_FIRST];
    rows.output = method->residues[TW_OUTPUT];
  }
  if (method->residues[TW_SECOND].memory) rows.second = method->residues[TW_SECOND];
  tw_engine_run_rows(engine, &method->rows, &rows);
  tw_engine_run_columns(engine, &method->columns[TW_OUTPUT], settled, rows.output, job->count);
  if (method->finish)
    TW_LAUNCH(plan, method->finish, tw_row_groups(product->output_length, job->count),
              TW_MEMORY(settled), TW_SPAN(job->output), TW_MEMORY(method->finish_description),
              TW_MEMORY(engine->fields), TW_MEMORY(product->faults), TW_UINT(job->count));
}

/* (P - 1) / 2 has the digits (p - 1) / 2 in the primes' mixed radix. */
static uint64_t half_product(const tw_transform *transform, uint64_t q) {
  tw_uint128 sum = 0;
  uint64_t weight = 1;
  for (size_t i = 0; i < transform->prime_count; i++) {
    sum += tw_multiply_modulo(transform->primes[i] / 2, weight, q);
    weight = tw_multiply_modulo(weight, transform->primes[i], q);
  }
  return (uint64_t)(q ? sum % q : sum);
}

/* A sum with few items is shared between lanes and cores that would otherwise be idle. */
static unsigned choose_partial_bits(const tw_plan *plan, size_t terms) {
  const size_t workers =
      (size_t)tw_plan_lanes(plan, sizeof(uint64_t)) * plan->device->compute_units;
  unsigned bits = 0;
  while (plan->batch << bits < workers && (size_t)4 << bits <= terms) bits++;
  return bits;
}

/* Returns where the inverse transform is to leave its results. */
static poly_array plan_finish(tw_plan *plan, const tw_product_state *product,
                              transformed_method *method, size_t partials, bool checked) {
  const tw_engine *engine = &method->engine;
  const tw_transform *transform = &engine->transform;
  const size_t words = (size_t)(transform->field == FIELD_COMPLEX ? 2 : 1) << transform->bits;
  const bool folds = product->options.ring != TW_LINEAR && words != product->output_length;
  const bool combines = product->route == TW_ROUTE_SEVERAL_PRIMES;
  const poly_array output = tw_operand_array(product, TW_OUTPUT);
  if (!folds && !combines && partials == 1) return tw_engine_coefficients(engine, output);

  const size_t length = folds ? 2 * product->output_length - 1 : product->output_length,
               room = tw_round_up(length, engine->lanes);
  const poly_array settled = {.step = room * transform->prime_count,
                              .prime_step = room,
                              .length = (uint32_t)length,
                              .type = WORD_UINT64};
  const poly_finish finish = {.residues = settled,
                              .output = output,
                              .modulus = product->modulus,
                              .offset = half_product(transform, product->modulus.value),
                              .primes = (uint32_t)transform->prime_count,
                              .partials = (uint32_t)partials,
                              .fold = folds ? product->options.ring : TW_LINEAR,
                              .mode = !combines       ? FINISH_FOLDED
                                      : product->wide ? FINISH_WIDE
                                      : checked       ? FINISH_CHECKED
                                                      : FINISH_COMBINED};
  method->finish = tw_engine_kernel(engine, "finish");
  method->finish_description = tw_plan_table(plan, &finish, sizeof finish);
  return tw_engine_coefficients(engine, settled);
}

static void allocate(tw_plan *plan, const tw_polymul_options *options, transformed_method *method,
                     size_t settled_bytes) {
  const tw_engine *engine = &method->engine;
  const size_t each = tw_engine_residue_bytes(engine),
               operand = engine->row_bits ? tw_product(each, options->terms) : 0;
  const size_t limit = plan->slice,
               tile = engine->row_bits ? 1 : (size_t)engine->lanes * plan->device->compute_units;
  if (operand || settled_bytes) {
    tw_plan_limit_slice(plan, tw_sum(tw_product(operand, 2), settled_bytes));
    plan->slice = tw_min(tw_min(tw_round_up(plan->slice, tile), plan->batch), limit);
  }
  if (settled_bytes) method->settled = tw_plan_scratch(plan, plan->slice * settled_bytes);
  if (options->shared_second)
    method->residues[TW_SECOND] = tw_plan_scratch(plan, tw_product(each, options->terms));
  if (!operand) return;
  method->residues[TW_FIRST] = tw_plan_scratch(plan, tw_product(operand, plan->slice));
  if (!options->shared_second)
    method->residues[TW_SECOND] = tw_plan_scratch(plan, tw_product(operand, plan->slice));
  method->residues[TW_OUTPUT] =
      options->terms > 1 ? tw_plan_scratch(plan, each * plan->slice) : method->residues[TW_FIRST];
}

void tw_route_transformed(tw_plan *plan, tw_product_state *product, const tw_transform *transform,
                          bool checked) {
  const tw_polymul_options *options = &product->options;
  transformed_method *method = tw_plan_host(plan, 1, sizeof *method);
  if (!method) return;
  const tw_engine *engine = &method->engine;
  const unsigned wanted_partial_bits = choose_partial_bits(plan, options->terms);
  method->engine =
      tw_engine_make(plan, transform, product->modulus, tw_product_tiles(options),
                     plan->batch << wanted_partial_bits, TW_SCALE_PRODUCT, product->faults);
  const unsigned partial_bits = engine->row_bits ? 0 : wanted_partial_bits;
  const poly_array residues = tw_engine_residues(engine);
  poly_array arrays[] = {tw_engine_coefficients(engine, tw_operand_array(product, TW_FIRST)),
                         tw_engine_coefficients(engine, tw_operand_array(product, TW_SECOND)),
                         plan_finish(plan, product, method, (size_t)1 << partial_bits, checked)};
  allocate(plan, options, method,
           method->finish ? (arrays[TW_OUTPUT].step * sizeof(uint64_t)) << partial_bits : 0);
  for (int i = 0; i < 3 && engine->row_bits; i++) {
    method->columns[i] = tw_engine_plan_columns(engine, arrays[i], i == TW_OUTPUT);
    arrays[i] = residues;
  }
  poly_pass rows = {.first = arrays[TW_FIRST],
                    .second = arrays[TW_SECOND],
                    .output = arrays[TW_OUTPUT],
                    .steps = STEP_FORWARD | STEP_MULTIPLY | STEP_INVERSE,
                    .terms = (uint32_t)options->terms,
                    .shared = options->shared_second,
                    .partial_bits = partial_bits};
  if (options->shared_second) {
    method->shared_rows = tw_engine_plan_rows(
        engine, (poly_pass){.first = rows.second, .output = residues, .steps = STEP_FORWARD});
    rows.second = residues;
    product->prepare = prepare;
  } else {
    rows.steps |= STEP_FORWARD_SECOND;
  }
  method->rows = tw_engine_plan_rows(engine, rows);
  product->method = method;
  product->multiply = multiply;
  product->can_fault |= checked;
}
