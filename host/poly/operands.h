/* A product as every route sees it. */
#pragma once

#include <twiddle/poly.h>

#include "poly/modular.h"
#include "runtime/plan.h"

#define TW_LONGEST_POLYNOMIAL ((size_t)1 << 26)

typedef struct tw_product_state tw_product_state;

struct tw_product_state {
  tw_polymul_options options; /* with the defaults filled in */
  poly_modulus modulus;
  size_t output_length;
  tw_coefficient output_type;
  bool wide; /* for big integers: three words for each coefficient, and nothing overflows */

  /* A route sets these. `prepare` takes in a shared second operand, which `multiply` then uses. */
  tw_route route;
  void *method;
  void (*prepare)(tw_plan *plan, const tw_product_state *product, tw_span second);
  void (*multiply)(tw_plan *plan, const tw_product_state *product, const tw_job *job);

  tw_span faults, kept_second;
  bool can_fault, prepared;
};

static inline size_t tw_coefficient_bytes(tw_coefficient type) {
  return type == TW_UINT32 || type == TW_INT32 || type == TW_FLOAT32 ? 4 : 8;
}

/* Packed coefficients as the kernels read them. */
poly_array tw_coefficient_array(tw_coefficient type, size_t length, poly_modulus q,
                                uint64_t largest);
poly_array tw_operand_array(const tw_product_state *product, tw_operand operand);
