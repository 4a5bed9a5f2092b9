/* The methods of convolution. choose.c picks among them; none calls another. */
#pragma once

#include "filter/convolution.h"

/* direct.c. The first says whether the rows that it must keep fit local memory. */
bool tw_direct_fits(const tw_plan *plan, const tw_frame *frame, const tw_convolution *convolution);
void tw_plan_direct(tw_plan *plan, const tw_frame *frame, const tw_convolution *convolution);

/* stencil.c: the same, compiled for a small kernel's size. */
bool tw_stencil_suits(const tw_plan *plan, const tw_frame *frame,
                      const tw_convolution *convolution);
void tw_plan_stencil(tw_plan *plan, const tw_frame *frame, const tw_convolution *convolution);

/* sparse.c: a wide Gaussian on fewer rows, which `planner` blurs along their length. */
bool tw_sparse_suits(const tw_frame *frame, const tw_convolution *convolution, size_t budget);
void tw_plan_sparse(tw_plan *plan, const tw_frame *frame, const tw_convolution *convolution,
                    tw_frame_planner planner);

/* windows.c. The first counts the pixels that it would transform, and those that idle cores could
 * have; it is infinite where the method cannot run. */
double tw_windows_area(const tw_plan *plan, const tw_frame *frame,
                       const tw_convolution *convolution);
void tw_plan_windows(tw_plan *plan, const tw_frame *frame, const tw_convolution *convolution);

/* bands.c: in horizontal bands that make `rows` rows each, planned by `planner`. */
void tw_plan_bands(tw_plan *plan, const tw_frame *frame, const tw_convolution *convolution,
                   size_t rows, tw_frame_planner planner);

/* passes.c: one cyclic product, on the grid that the first function gives. */
picture tw_passes_grid(const tw_frame *frame, const tw_convolution *convolution);
void tw_plan_passes(tw_plan *plan, const tw_frame *frame, const tw_convolution *convolution,
                    picture grid);

/* plain.c: the reference's. */
void tw_plan_plain(tw_plan *plan, const tw_frame *frame, const tw_convolution *convolution);
