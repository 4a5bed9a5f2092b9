/* What the benchmark asks of another OpenCL FFT: forward, out of place, on buffers that it owns. */
#pragma once

#include <stdbool.h>
#include <twiddle/opencl.h>

typedef struct {
  cl_command_queue queue;
  cl_mem input, output;
  size_t rows, columns, batch;
  bool real, doubles;
} peer_job;

/* NULL if the peer cannot do it. The job must outlive the plan. */
void *peer_plan(peer_job *job);
/* Waits for the result, and returns 0 for success. */
int peer_run(void *plan, peer_job *job);
void peer_free(void *plan);

static inline cl_context context_of(cl_command_queue queue) {
  cl_context context = NULL;
  clGetCommandQueueInfo(queue, CL_QUEUE_CONTEXT, sizeof(cl_context), &context, NULL);
  return context;
}

static inline cl_device_id device_of(cl_command_queue queue) {
  cl_device_id device = NULL;
  clGetCommandQueueInfo(queue, CL_QUEUE_DEVICE, sizeof(cl_device_id), &device, NULL);
  return device;
}
