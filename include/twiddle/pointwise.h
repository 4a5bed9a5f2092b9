/* Element-by-element arithmetic on real or complex arrays. */
#ifndef TWIDDLE_POINTWISE_H
#define TWIDDLE_POINTWISE_H

#include <twiddle/fft.h>

TW_BEGIN_DECLARATIONS

typedef enum tw_pointwise_operation {
  TW_MULTIPLY = 0,           /* a b */
  TW_MULTIPLY_CONJUGATE = 1, /* a conj(b) */
  TW_MULTIPLY_ADD = 2,       /* output + a b */
  TW_DIVIDE = 3              /* a conj(b) / (|b|² + regularisation) */
} tw_pointwise_operation;

typedef struct tw_pointwise_options {
  size_t size;
  size_t length; /* elements in one item */
  size_t batch;
  tw_pointwise_operation operation;
  tw_kind kind;
  tw_precision precision;
  uint32_t shared_second; /* non-zero: one b serves the whole batch */
  double regularisation;
} tw_pointwise_options;
#define TW_POINTWISE(...) TW_OPTIONS(tw_pointwise_options, __VA_ARGS__)

/* Plans an operation of two inputs, a and b. */
TW_API tw_status tw_plan_pointwise(tw_context *context, const tw_pointwise_options *options,
                                   tw_plan **plan);

TW_END_DECLARATIONS

#endif
