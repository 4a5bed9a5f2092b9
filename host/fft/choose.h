#pragma once

#include "fft/algorithms.h"

/* Adds the steps of whichever algorithm suits. */
void tw_axis_schedule(tw_schedule *schedule, const tw_axis *axis);
