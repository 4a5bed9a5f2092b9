/* An OpenCL layer that puts a fault into the kernels on their way to the driver: WRONG_KERNEL_FROM
 * becomes WRONG_KERNEL_TO, on devices whose name has WRONG_KERNEL_ON in it. */
#define CL_TARGET_OPENCL_VERSION 300
#include <CL/cl_layer.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static cl_icd_dispatch ours;
static const cl_icd_dispatch *next;

static cl_program create(cl_context context, cl_uint count, const char **strings,
                         const size_t *lengths, cl_int *result) {
  const char *from = getenv("WRONG_KERNEL_FROM"), *to = getenv("WRONG_KERNEL_TO"),
             *on = getenv("WRONG_KERNEL_ON");
  char name[1024], *source;
  cl_device_id device;
  next->clGetContextInfo(context, CL_CONTEXT_DEVICES, sizeof(cl_device_id), &device, NULL);
  next->clGetDeviceInfo(device, CL_DEVICE_NAME, sizeof name, name, NULL);
  const char *at = from && (!on || strstr(name, on)) ? strstr(strings[0], from) : NULL;
  if (!at) return next->clCreateProgramWithSource(context, count, strings, lengths, result);
  if (asprintf(&source, "%.*s%s%s", (int)(at - strings[0]), strings[0], to, at + strlen(from)) < 0)
    abort();
  cl_program program =
      next->clCreateProgramWithSource(context, 1, &(const char *){source}, NULL, result);
  free(source);
  return program;
}

cl_int clGetLayerInfo(cl_layer_info param_name, size_t param_value_size, void *param_value,
                      size_t *param_value_size_ret) {
  if (param_name != CL_LAYER_API_VERSION) return CL_INVALID_VALUE;
  if (param_value && param_value_size)
    *(cl_layer_api_version *)param_value = CL_LAYER_API_VERSION_100;
  if (param_value_size_ret) *param_value_size_ret = sizeof(cl_layer_api_version);
  return CL_SUCCESS;
}

cl_int clInitLayer(cl_uint num_entries, const cl_icd_dispatch *target_dispatch,
                   cl_uint *num_entries_ret, const cl_icd_dispatch **layer_dispatch_ret) {
  next = target_dispatch;
  ours.clCreateProgramWithSource = create;
  *num_entries_ret = num_entries;
  *layer_dispatch_ret = &ours;
  return CL_SUCCESS;
}
