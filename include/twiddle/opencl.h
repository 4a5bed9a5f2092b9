/* Working inside the caller's own OpenCL program. No other header includes OpenCL's. */
#ifndef TWIDDLE_OPENCL_H
#define TWIDDLE_OPENCL_H

#ifndef CL_TARGET_OPENCL_VERSION
#define CL_TARGET_OPENCL_VERSION 120
#endif
#if defined(__APPLE__) && !__has_include(<CL/cl.h>)
#include <OpenCL/cl.h>
#else
#include <CL/cl.h>
#endif
#include <twiddle/plan.h>

TW_BEGIN_DECLARATIONS

/* Makes a context that works on `queue`, which must be in order, and on its context and device.
 * All three are retained. Of `options`, which may be NULL, only the shape is used. */
TW_API tw_status tw_opencl_adopt_queue(cl_command_queue queue, const tw_context_options *options,
                                       tw_context **context);

/* Makes a buffer of `bytes` bytes at `offset` in `memory`, which is retained. The offset needs only
 * the elements' alignment. */
TW_API tw_status tw_opencl_adopt_memory(tw_context *context, cl_mem memory, size_t offset,
                                        size_t bytes, tw_buffer **buffer);

/* The context's queue, borrowed; NULL for the reference. */
TW_API cl_command_queue tw_opencl_queue(const tw_context *context);

/* The buffer's memory, borrowed; NULL for the reference. `offset` may be NULL. */
TW_API cl_mem tw_opencl_memory(const tw_buffer *buffer, size_t *offset);

/* Runs the plan's batch once the events in `wait_list` are complete. `second` is NULL for a plan of
 * one input. `done`, unless NULL, gets an event that the caller releases. */
TW_API tw_status tw_opencl_execute(tw_plan *plan, const tw_buffer *first, const tw_buffer *second,
                                   tw_buffer *output, cl_uint wait_count, const cl_event *wait_list,
                                   cl_event *done);

TW_END_DECLARATIONS

#endif
