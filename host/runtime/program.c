/* Building programs once for each context, and launching their kernels. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "runtime/driver.h"

struct tw_kernel {
  tw_kernel *next;
  const char *name;
  cl_kernel handle;
};

struct tw_program {
  tw_program *next;
  const tw_source *source;
  char options[384];
  cl_program handle;
  tw_kernel *kernels;
};

static tw_status explain_failed_build(const tw_context *context, const tw_program *program) {
  size_t size = 0;
  clGetProgramBuildInfo(program->handle, context->device, CL_PROGRAM_BUILD_LOG, 0, NULL, &size);
  char *log = calloc(size + 1, 1);
  if (log)
    clGetProgramBuildInfo(program->handle, context->device, CL_PROGRAM_BUILD_LOG, size, log, NULL);
  tw_fail(TW_ERROR_DEVICE, "%s did not compile (is the driver's cache folder writable?): %s",
          program->source->name, log ? log : "");
  free(log);
  return TW_ERROR_DEVICE;
}

static tw_status compile(const tw_context *context, tw_program *program) {
  /* POCL fails a build if another process is replacing the same entry of its cache just then. */
  enum { MOST_ATTEMPTS = 5 };
  for (int attempt = 1;; attempt++) {
    const char *text = program->source->text;
    cl_int result;
    program->handle = clCreateProgramWithSource(context->handle, 1, &text, NULL, &result);
    TW_TRY(tw_opencl_status(result, "creating a program"));
    result = clBuildProgram(program->handle, 1, &context->device, program->options, NULL, NULL);
    if (result == CL_SUCCESS) return TW_OK;
    tw_status status = TW_OK;
    if (result != CL_BUILD_PROGRAM_FAILURE)
      status = tw_opencl_status(result, "building a program");
    else if (attempt == MOST_ATTEMPTS)
      status = explain_failed_build(context, program);
    clReleaseProgram(program->handle);
    TW_TRY(status);
  }
}

static tw_status build(const tw_context *context, tw_program *program) {
  program->handle = tw_cache_load(context, program->source->text, program->options);
  if (program->handle) return TW_OK;
  TW_TRY(compile(context, program));
  tw_cache_store(context, program->source->text, program->options, program->handle);
  return TW_OK;
}

static tw_status find_program(tw_context *context, const tw_program *wanted, tw_program **found) {
  for (*found = context->programs; *found; *found = (*found)->next)
    if ((*found)->source == wanted->source && !strcmp((*found)->options, wanted->options))
      return TW_OK;
  tw_program *program = malloc(sizeof *program);
  if (!program) return tw_out_of_memory(sizeof *program);
  *program = *wanted;
  const tw_status status = build(context, program);
  if (status != TW_OK) {
    free(program);
    return status;
  }
  program->next = context->programs;
  *found = context->programs = program;
  return TW_OK;
}

static tw_status find_kernel(tw_program *program, const char *name, tw_kernel **found) {
  for (*found = program->kernels; *found; *found = (*found)->next)
    if (!strcmp((*found)->name, name)) return TW_OK;
  tw_kernel *kernel = malloc(sizeof *kernel);
  if (!kernel) return tw_out_of_memory(sizeof *kernel);
  cl_int result;
  *kernel = (tw_kernel){program->kernels, name, clCreateKernel(program->handle, name, &result)};
  if (result != CL_SUCCESS) {
    free(kernel);
    return tw_opencl_status(result, "creating a kernel");
  }
  *found = program->kernels = kernel;
  return TW_OK;
}

tw_status tw_kernel_get(tw_context *context, const tw_source *source, const char *defines,
                        unsigned lanes, const char *name, tw_kernel **kernel) {
  tw_program wanted = {.source = source}, *program = NULL;
  /* Only integers go into the options, so the locale cannot change them. */
  snprintf(wanted.options, sizeof wanted.options,
           "-cl-std=CL1.2 -w -DLANES=%u -DTHREADS=%u -DGROUP_SHARE=%d %s", lanes,
           context->info.threads, TW_GROUP_SHARE, defines);
  pthread_mutex_lock(&context->build_lock);
  tw_status status = find_program(context, &wanted, &program);
  if (status == TW_OK && program) status = find_kernel(program, name, kernel);
  pthread_mutex_unlock(&context->build_lock);
  return status;
}

tw_status tw_kernel_launch(tw_context *context, tw_kernel *kernel, size_t groups,
                           const tw_argument *arguments, size_t count) {
  if (!groups) return TW_OK;
  const size_t threads = context->info.threads, total = groups * threads;
  cl_int result = CL_SUCCESS;
  pthread_mutex_lock(&context->launch_lock);
  for (cl_uint i = 0; i < count && result == CL_SUCCESS; i++)
    result = clSetKernelArg(kernel->handle, i, arguments[i].size, arguments[i].value);
  if (result == CL_SUCCESS)
    result = clEnqueueNDRangeKernel(context->queue, kernel->handle, 1, NULL, &total, &threads, 0,
                                    NULL, NULL);
  pthread_mutex_unlock(&context->launch_lock);
  if (result == CL_SUCCESS) return TW_OK;
  char doing[64];
  snprintf(doing, sizeof doing, "launching %s", kernel->name);
  return tw_opencl_status(result, doing);
}

void tw_programs_release(tw_context *context) {
  while (context->programs) {
    tw_program *program = context->programs;
    context->programs = program->next;
    while (program->kernels) {
      tw_kernel *kernel = program->kernels;
      program->kernels = kernel->next;
      clReleaseKernel(kernel->handle);
      free(kernel);
    }
    clReleaseProgram(program->handle);
    free(program);
  }
}
