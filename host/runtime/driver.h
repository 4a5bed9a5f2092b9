/* The runtime's own view of contexts and buffers. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>
#include <twiddle/opencl.h>

#include "runtime/runtime.h"

typedef struct tw_program tw_program;

struct tw_context {
  atomic_size_t references;
  atomic_bool lost;
  tw_device_info info;
  cl_device_id device;
  cl_context handle;
  cl_command_queue queue;
  pthread_mutex_t build_lock; /* guards `programs` */
  pthread_mutex_t
      launch_lock; /* a cl_kernel is not safe between setting arguments and enqueueing */
  tw_program *programs;
};

struct tw_buffer {
  tw_context *context;
  tw_span span;
  size_t bytes;
  bool wrapped;
  void *mapped;
};

/* Turns an OpenCL result into a status that names what was being done. */
tw_status tw_opencl_status(cl_int result, const char *doing);

/* The same for a call that waits: if that fails, queued work is gone and so is the context. */
tw_status tw_wait_status(tw_context *context, cl_int result, const char *doing);

/* Whether this process is a child of one that had started OpenCL. */
bool tw_forked(void);
tw_status tw_check_fork(void);

tw_status tw_device_choose(const tw_context_options *options, cl_device_id *device);
tw_status tw_device_inspect(cl_device_id device, const tw_context_options *options,
                            tw_device_info *info);

tw_status tw_memory_wrap(tw_context *context, void *memory, size_t bytes, cl_mem_flags access,
                         tw_span *span);

void tw_programs_release(tw_context *context);

/* Program binaries on disk. A miss, a damaged entry and a failed store all pass in silence. */
cl_program tw_cache_load(const tw_context *context, const char *source, const char *options);
void tw_cache_store(const tw_context *context, const char *source, const char *options,
                    cl_program program);
