/* The methods of reconstruction. Each moves the unknown pixels of the channels' planes. */
#pragma once

#include "image/planes.h"

typedef struct {
  picture size; /* with the number of planes as its channels */
  tw_span planes, unknown;
  const uint8_t *host_unknown;
} tw_canvas;

void tw_descend_overlapping(tw_plan *plan, const tw_canvas *canvas,
                            const tw_inpaint_options *options);
void tw_descend_classic(tw_plan *plan, const tw_canvas *canvas, const tw_inpaint_options *options);
