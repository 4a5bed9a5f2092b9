#include "poly/operands.h"

poly_array tw_coefficient_array(tw_coefficient type, size_t length, poly_modulus q,
                                uint64_t largest) {
  /* Read as unsigned, a negative word is above INT64_MAX. */
  if (q.present)
    largest = type == TW_INT64 || type == TW_INT32 ? tw_min(q.value - 1, INT64_MAX) : q.value - 1;
  return (poly_array){.step = length,
                      .length = (uint32_t)length,
                      .pitch = (uint32_t)length,
                      .type = type,
                      .largest = largest};
}

poly_array tw_operand_array(const tw_product_state *product, tw_operand operand) {
  const tw_polymul_options *options = &product->options;
  if (operand != TW_OUTPUT)
    return tw_coefficient_array(options->type[operand], options->length[operand], product->modulus,
                                options->largest[operand]);
  poly_array output =
      tw_coefficient_array(product->output_type, product->output_length, product->modulus, 0);
  output.step *= product->wide ? 3 : 1;
  return output;
}
