#include "poly/operands.h"

poly_array tw_operand_array(const tw_product_state *product, tw_operand operand) {
  const tw_polymul_options *options = &product->options;
  if (operand == TW_OUTPUT) {
    poly_array output = tw_coefficient_array(product->output_type, product->output_length,
                                             product->residues * options->limbs);
    output.limbs = (uint32_t)options->limbs;
    return output;
  }
  poly_array input =
      tw_coefficient_array(options->type[operand], options->length[operand], product->residues);
  input.largest = product->modulus.present ? options->small[operand] : options->largest[operand];
  return input;
}
