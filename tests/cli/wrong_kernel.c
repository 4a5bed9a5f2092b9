/* Preloaded, this puts a fault into the kernels on their way to the driver: WRONG_KERNEL_FROM
 * becomes WRONG_KERNEL_TO, which is as long. */
#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>
#include <twiddle/opencl.h>

cl_program clCreateProgramWithSource(cl_context context, cl_uint count, const char **strings,
                                     const size_t *lengths, cl_int *errcode_ret) {
  const char *from = getenv("WRONG_KERNEL_FROM"), *to = getenv("WRONG_KERNEL_TO");
  char *source = strdup(strings[0]);
  if (!source || !from || !to || strlen(from) != strlen(to) || count != 1) abort();
  char *at = strstr(source, from);
  while (at && *to) *at++ = *to++;
  __typeof__(&clCreateProgramWithSource) create = dlsym(RTLD_NEXT, "clCreateProgramWithSource");
  cl_program program = create(context, 1, &(const char *){source}, lengths, errcode_ret);
  free(source);
  return program;
}
