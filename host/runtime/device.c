/* Finding devices, and choosing the kernels' shape for one. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "runtime/driver.h"

enum { MOST_PLATFORMS = 16, MOST_DEVICES = 64, GPU_THREADS = 128, NO_DRIVER = -1001 };

static pthread_mutex_t discovery_lock = PTHREAD_MUTEX_INITIALIZER;
static cl_device_id devices[MOST_DEVICES];
static size_t device_count;
static atomic_bool forked;

static void note_fork(void) { forked = true; }
static void register_fork_handler(void) { pthread_atfork(NULL, NULL, note_fork); }
static void watch_for_forks(void) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, register_fork_handler);
}

bool tw_forked(void) { return forked; }

tw_status tw_check_fork(void) {
  if (!forked) return TW_OK;
  return tw_fail(TW_ERROR_FORKED,
                 "OpenCL does not survive fork(): start workers with spawn or "
                 "exec, or fork before the first call");
}

static tw_status list_devices(void) {
  cl_platform_id platforms[MOST_PLATFORMS];
  cl_uint platform_count = 0;
  const cl_int result = clGetPlatformIDs(MOST_PLATFORMS, platforms, &platform_count);
  if (result == NO_DRIVER || (result == CL_SUCCESS && !platform_count))
    return tw_fail(TW_ERROR_NO_DEVICE,
                   "no OpenCL driver is installed: install your GPU's, or "
                   "pocl-opencl-icd to run on the CPU");
  TW_TRY(tw_opencl_status(result, "listing platforms"));
  for (size_t p = 0; p < tw_min(platform_count, MOST_PLATFORMS); p++) {
    const size_t room = MOST_DEVICES - device_count;
    cl_uint found = 0;
    if (room && clGetDeviceIDs(platforms[p], CL_DEVICE_TYPE_ALL, (cl_uint)room,
                               devices + device_count, &found) == CL_SUCCESS)
      device_count += tw_min(found, room);
  }
  if (device_count) return TW_OK;
  return tw_fail(TW_ERROR_NO_DEVICE,
                 "the OpenCL drivers offer no device: install pocl-opencl-icd, or if it is there, "
                 "point POCL_CACHE_DIR at a cache folder that it can write to");
}

/* Under a lock, because threads that first ask POCL together can be told that it has no devices. */
static tw_status discover(void) {
  TW_TRY(tw_check_fork());
  watch_for_forks();
  pthread_mutex_lock(&discovery_lock);
  tw_status status = TW_OK;
  if (!device_count) {
    /* POCL's handler would hide the host program's own divisions by zero. */
    struct sigaction on_division;
    sigaction(SIGFPE, NULL, &on_division);
    status = list_devices();
    sigaction(SIGFPE, &on_division, NULL);
  }
  pthread_mutex_unlock(&discovery_lock);
  return status;
}

static tw_status ask(cl_device_id device, cl_device_info what, size_t size, void *answer) {
  return tw_opencl_status(clGetDeviceInfo(device, what, size, answer, NULL), "querying a device");
}

static tw_status ask_kind(cl_device_id device, tw_device *kind) {
  cl_device_type type = 0;
  TW_TRY(ask(device, CL_DEVICE_TYPE, sizeof type, &type));
  *kind = type & (CL_DEVICE_TYPE_GPU | CL_DEVICE_TYPE_ACCELERATOR) ? TW_DEVICE_GPU : TW_DEVICE_CPU;
  return TW_OK;
}

static tw_status ask_names(cl_device_id device, tw_device_info *info) {
  char text[1024];
  cl_platform_id platform;
  TW_TRY(ask(device, CL_DEVICE_NAME, sizeof text, text));
  snprintf(info->name, sizeof info->name, "%.255s", text);
  TW_TRY(ask(device, CL_DRIVER_VERSION, sizeof text, text));
  snprintf(info->driver, sizeof info->driver, "%.127s", text);
  TW_TRY(ask(device, CL_DEVICE_PLATFORM, sizeof(cl_platform_id), &platform));
  TW_TRY(tw_opencl_status(clGetPlatformInfo(platform, CL_PLATFORM_NAME, sizeof text, text, NULL),
                          "querying a platform"));
  snprintf(info->platform, sizeof info->platform, "%.127s", text);
  return TW_OK;
}

/* Leaves `value` alone when the variable is not set. */
static tw_status read_setting(const char *name, uint32_t *value) {
  const char *text = getenv(name);
  if (!text || !*text) return TW_OK;
  char *end;
  const unsigned long number = strtoul(text, &end, 10);
  TW_REQUIRE(!*end && number <= UINT16_MAX, "%s must be a small whole number, not '%s'", name,
             text);
  *value = (uint32_t)number;
  return TW_OK;
}

static tw_status choose_shape(cl_device_id device, const tw_context_options *options,
                              tw_device_info *info) {
  cl_uint native = 1;
  size_t largest_group = 1;
  uint32_t lanes = options->lanes, threads = options->threads;
  TW_TRY(ask(device, CL_DEVICE_NATIVE_VECTOR_WIDTH_FLOAT, sizeof native, &native));
  TW_TRY(ask(device, CL_DEVICE_MAX_WORK_GROUP_SIZE, sizeof largest_group, &largest_group));
  if (!lanes) TW_TRY(read_setting("TWIDDLE_LANES", &lanes));
  if (!threads) TW_TRY(read_setting("TWIDDLE_THREADS", &threads));
  TW_REQUIRE(lanes <= 1 || lanes == 4 || lanes == 8 || lanes == 16,
             "lanes (TWIDDLE_LANES) must be 1, 4, 8 or 16, not %u", lanes);
  /* Vectors are worth having only with a CPU's cache behind them, but can make do with less. */
  const size_t least_local_per_lane = lanes ? 8192 : 16384;
  if (!lanes && (threads > 1 || info->kind == TW_DEVICE_GPU || native < 4)) lanes = 1;
  if (!lanes) lanes = native >= 16 ? 16 : native >= 8 ? 8 : 4;
  while (lanes > 1 && info->local_bytes < lanes * least_local_per_lane)
    lanes = lanes == 4 ? 1 : lanes / 2;
  info->lanes = lanes;
  info->threads = lanes > 1 ? 1 : (uint32_t)tw_min(tw_or(threads, GPU_THREADS), largest_group);
  return TW_OK;
}

tw_status tw_device_inspect(cl_device_id device, const tw_context_options *options,
                            tw_device_info *info) {
  cl_uint double_width = 0;
  uint32_t copy = 0;
  watch_for_forks();
  *info = (tw_device_info){.size = sizeof *info};
  TW_TRY(ask_names(device, info));
  TW_TRY(ask_kind(device, &info->kind));
  TW_TRY(ask(device, CL_DEVICE_NATIVE_VECTOR_WIDTH_DOUBLE, sizeof double_width, &double_width));
  TW_TRY(ask(device, CL_DEVICE_MAX_COMPUTE_UNITS, sizeof(cl_uint), &info->compute_units));
  TW_TRY(ask(device, CL_DEVICE_HOST_UNIFIED_MEMORY, sizeof(cl_bool), &info->shares_memory));
  TW_TRY(ask(device, CL_DEVICE_GLOBAL_MEM_SIZE, sizeof(cl_ulong), &info->memory_bytes));
  TW_TRY(ask(device, CL_DEVICE_MAX_MEM_ALLOC_SIZE, sizeof(cl_ulong), &info->largest_buffer_bytes));
  TW_TRY(ask(device, CL_DEVICE_LOCAL_MEM_SIZE, sizeof(cl_ulong), &info->local_bytes));
  TW_TRY(read_setting("TWIDDLE_COPY", &copy));
  info->has_double = double_width > 0;
  /* Only CPU drivers take host memory at any alignment. */
  info->shares_memory = info->shares_memory && info->kind == TW_DEVICE_CPU && !copy;
  return choose_shape(device, options, info);
}

static tw_status choose_of_kind(tw_device wanted, size_t index, cl_device_id *device) {
  cl_device_id candidates[MOST_DEVICES];
  size_t count = 0;
  for (size_t i = 0; i < device_count; i++) {
    tw_device kind;
    TW_TRY(ask_kind(devices[i], &kind));
    if (kind == wanted) candidates[count++] = devices[i];
  }
  if (!count)
    return tw_fail(TW_ERROR_NO_DEVICE, "no OpenCL driver offers a %s device",
                   wanted == TW_DEVICE_GPU ? "GPU" : "CPU");
  /* Several CPU devices are the same cores under different drivers: nothing to spread over. */
  *device = candidates[wanted == TW_DEVICE_GPU ? index % count : 0];
  return TW_OK;
}

static tw_status choose_by_index(size_t index, cl_device_id *device) {
  if (index >= device_count)
    return tw_fail(TW_ERROR_NO_DEVICE, "there is no device %zu: the last is %zu", index,
                   device_count - 1);
  *device = devices[index];
  return TW_OK;
}

tw_status tw_device_choose(const tw_context_options *options, cl_device_id *device) {
  TW_TRY(discover());
  if (options->device == TW_DEVICE_INDEX) return choose_by_index(options->index, device);
  if (options->device != TW_DEVICE_AUTO)
    return choose_of_kind(options->device, options->index, device);
  const tw_status status = choose_of_kind(TW_DEVICE_GPU, options->index, device);
  return status == TW_ERROR_NO_DEVICE ? choose_of_kind(TW_DEVICE_CPU, 0, device) : status;
}

tw_status tw_device_count(size_t *count) {
  TW_REQUIRE(count, "count is NULL");
  *count = 0;
  TW_TRY(discover());
  *count = device_count;
  return TW_OK;
}

tw_status tw_device_describe(size_t index, tw_device_info *info) {
  cl_device_id device = NULL;
  tw_device_info ours;
  TW_TRY(discover());
  TW_TRY(choose_by_index(index, &device));
  TW_TRY(tw_device_inspect(device, &TW_CONTEXT(.index = 0), &ours));
  return tw_write_report(&ours, sizeof ours, info);
}
