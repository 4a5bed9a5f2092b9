/* Filters on planes, for operations that use them as children. */
#pragma once

#include "image/planes.h"

tw_plan *tw_blur_child(tw_plan *plan, picture size, double sigma_across, double sigma_down,
                       tw_border border);
