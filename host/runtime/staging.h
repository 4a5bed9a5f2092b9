/* Host arrays on a device that has memory of its own. */
#pragma once

#include "runtime/driver.h"
#include "runtime/plan.h"

/* How many items keep every operand within `bytes`; at least 1. */
size_t tw_items_within(const tw_plan *plan, size_t bytes);

void tw_run_staged(tw_plan *plan, char *const arrays[3], size_t count);
