#include "opencl_fft.h"

#define VKFFT_BACKEND 3
#include <vkFFT.h>

/* VkFFT keeps pointers to all of these. */
typedef struct {
  VkFFTApplication application;
  cl_platform_id platform;
  cl_device_id device;
  cl_context context;
  uint64_t input_bytes, output_bytes;
} vkfft_plan;

void *peer_plan(peer_job *job) {
  vkfft_plan *plan = calloc(1, sizeof *plan);
  if (!plan) return NULL;
  const size_t rows_bytes =
      job->batch * job->rows * (job->doubles ? sizeof(double) : sizeof(float));
  const size_t bins = job->real ? job->columns / 2 + 1 : job->columns;
  plan->device = device_of(job->queue);
  plan->context = context_of(job->queue);
  plan->input_bytes = rows_bytes * job->columns * (job->real ? 1 : 2);
  plan->output_bytes = rows_bytes * bins * 2;
  clGetDeviceInfo(plan->device, CL_DEVICE_PLATFORM, sizeof(cl_platform_id), &plan->platform, NULL);
  const VkFFTConfiguration configuration = {
      .FFTdim = job->rows > 1 ? 2 : 1,
      .size = {job->columns, job->rows, 1},
      .numberBatches = job->batch,
      .performR2C = job->real,
      .doublePrecision = job->doubles,
      .makeForwardPlanOnly = 1,
      .platform = &plan->platform,
      .device = &plan->device,
      .context = &plan->context,
      .isInputFormatted = 1,
      .inputBuffer = &job->input,
      .inputBufferSize = &plan->input_bytes,
      .inputBufferStride = {job->columns, job->columns * job->rows, job->columns * job->rows},
      .buffer = &job->output,
      .bufferSize = &plan->output_bytes};
  if (initializeVkFFT(&plan->application, configuration) == VKFFT_SUCCESS) return plan;
  free(plan);
  return NULL;
}

int peer_run(void *plan, peer_job *job) {
  return VkFFTAppend(plan, -1, &(VkFFTLaunchParams){.commandQueue = &job->queue}) ||
         clFinish(job->queue);
}

void peer_free(void *plan) {
  deleteVkFFT(plan);
  free(plan);
}
