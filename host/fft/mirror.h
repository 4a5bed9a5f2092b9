#pragma once

#include "fft/fft.h"

/* `planner` is for the real transform. */
void tw_plan_whole_spectrum(tw_plan *plan, tw_planner planner, tw_fft_options options,
                            tw_grid grid);
