/* Builds and launches somebody else's kernel, with one work-item to a group. */
#include "opencl_fft.h"

cl_kernel peer_build(cl_command_queue queue, const char *source, const char *options,
                     const char *name);
int peer_launch(cl_command_queue queue, cl_kernel kernel, size_t groups, cl_uint count,
                const size_t *sizes, const void *const *values);

cl_kernel peer_build(cl_command_queue queue, const char *source, const char *options,
                     const char *name) {
  cl_program program = clCreateProgramWithSource(context_of(queue), 1, &source, NULL, NULL);
  cl_kernel kernel = clBuildProgram(program, 0, NULL, options, NULL, NULL)
                         ? NULL
                         : clCreateKernel(program, name, NULL);
  clReleaseProgram(program);
  return kernel;
}

int peer_launch(cl_command_queue queue, cl_kernel kernel, size_t groups, cl_uint count,
                const size_t *sizes, const void *const *values) {
  for (cl_uint i = 0; i < count; i++)
    if (clSetKernelArg(kernel, i, sizes[i], values[i])) return 1;
  return clEnqueueNDRangeKernel(queue, kernel, 1, NULL, &groups, &(size_t){1}, 0, NULL, NULL) ||
         clFinish(queue);
}
