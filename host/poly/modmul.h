/* The planner of element-wise arithmetic, for operations that use it as a child. */
#pragma once

#include <twiddle/poly.h>

#include "runtime/plan.h"

typedef struct {
  const tw_modmul_options *options;
  int operation; /* MODULAR_PRODUCT and its kin */
} tw_modular_request;

tw_status tw_modular_planner(tw_plan *plan, const void *request);

/* A kernel of kernels/poly/modmul.cl. */
tw_kernel *tw_modular_kernel(tw_plan *plan, const char *name);
