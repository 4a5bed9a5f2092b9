#pragma once

#include "poly/operands.h"

/* Afterwards the defaults are filled in, and the moduli and roots are lists that the plan owns,
 * even if they have one member. Sets the plan's batch. */
tw_status tw_read_ntt_options(tw_plan *plan, const tw_ntt_options *given, tw_ntt_options *options,
                              tw_moduli *moduli);
