#pragma once

#include "restore/deblur/blur.h"

/* The odd width that is looked for: what was asked, or a default, as far as the picture can tell.
 */
size_t tw_widest_blur(picture p, size_t asked);

/* The picture's blur, at most 2 widest - 1 across; or none, unless its removal plainly sharpens.
 * Reports progress up to `done`. */
tw_blur tw_find_blur(tw_plan *plan, tw_span image, picture p, size_t widest, double done);
