#include "opencl_fft.h"

#include <clFFT.h>
#include <stdlib.h>

void *peer_plan(peer_job *job) {
  const size_t bins = job->real ? job->columns / 2 + 1 : job->columns;
  const clfftDim axes = job->rows > 1 ? CLFFT_2D : CLFFT_1D;
  clfftSetupData setup;
  clfftPlanHandle *plan = calloc(1, sizeof *plan);
  if (!plan) return NULL;
  const bool failed =
      clfftInitSetupData(&setup) || clfftSetup(&setup) ||
      clfftCreateDefaultPlan(plan, context_of(job->queue), axes,
                             (size_t[]){job->columns, job->rows}) ||
      clfftSetPlanPrecision(*plan, job->doubles ? CLFFT_DOUBLE : CLFFT_SINGLE) ||
      clfftSetLayout(*plan, job->real ? CLFFT_REAL : CLFFT_COMPLEX_INTERLEAVED,
                     job->real ? CLFFT_HERMITIAN_INTERLEAVED : CLFFT_COMPLEX_INTERLEAVED) ||
      clfftSetResultLocation(*plan, CLFFT_OUTOFPLACE) || clfftSetPlanBatchSize(*plan, job->batch) ||
      clfftSetPlanOutStride(*plan, axes, (size_t[]){1, bins}) ||
      clfftSetPlanDistance(*plan, job->rows * job->columns, job->rows * bins) ||
      clfftBakePlan(*plan, 1, &job->queue, NULL, NULL);
  if (!failed) return plan;
  peer_free(plan);
  return NULL;
}

int peer_run(void *plan, peer_job *job) {
  return clfftEnqueueTransform(*(clfftPlanHandle *)plan, CLFFT_FORWARD, 1, &job->queue, 0, NULL,
                               NULL, &job->input, &job->output, NULL) ||
         clFinish(job->queue);
}

void peer_free(void *plan) {
  if (*(clfftPlanHandle *)plan) clfftDestroyPlan(plan);
  free(plan);
}
