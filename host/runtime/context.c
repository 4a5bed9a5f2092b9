#include <stdlib.h>

#include "runtime/driver.h"

static const tw_device_info reference_info = {.size = sizeof(tw_device_info),
                                              .name = "reference",
                                              .platform = "plain C",
                                              .driver = TW_VERSION,
                                              .kind = TW_DEVICE_REFERENCE,
                                              .has_double = 1,
                                              .lanes = 1,
                                              .threads = 1,
                                              .compute_units = 1,
                                              .shares_memory = 1,
                                              .memory_bytes = SIZE_MAX / 2,
                                              .largest_buffer_bytes = SIZE_MAX / 2};

static tw_status allocate(tw_context **context) {
  *context = calloc(1, sizeof **context);
  if (!*context) return tw_out_of_memory(sizeof **context);
  (*context)->references = 1;
  pthread_mutex_init(&(*context)->build_lock, NULL);
  pthread_mutex_init(&(*context)->launch_lock, NULL);
  return TW_OK;
}

static tw_status open_device(tw_context *context, const tw_context_options *options) {
  TW_REQUIRE_AT_MOST(options->device, TW_DEVICE_INDEX);
  if (options->device == TW_DEVICE_REFERENCE) {
    context->info = reference_info;
    return TW_OK;
  }
  cl_int result;
  TW_TRY(tw_device_choose(options, &context->device));
  TW_TRY(tw_device_inspect(context->device, options, &context->info));
  context->handle = clCreateContext(NULL, 1, &context->device, NULL, NULL, &result);
  TW_TRY(tw_opencl_status(result, "creating a context"));
  context->queue = clCreateCommandQueue(context->handle, context->device, 0, &result);
  return tw_opencl_status(result, "creating a queue");
}

static tw_status ask_queue(cl_command_queue queue, cl_command_queue_info what, size_t size,
                           void *answer) {
  return tw_opencl_status(clGetCommandQueueInfo(queue, what, size, answer, NULL),
                          "querying the queue");
}

static tw_status adopt_queue(tw_context *context, const tw_context_options *options,
                             cl_command_queue queue) {
  cl_command_queue_properties properties = 0;
  cl_context handle;
  TW_TRY(tw_check_fork());
  TW_TRY(ask_queue(queue, CL_QUEUE_PROPERTIES, sizeof properties, &properties));
  TW_REQUIRE(!(properties & CL_QUEUE_OUT_OF_ORDER_EXEC_MODE_ENABLE), "the queue must be in order");
  TW_TRY(ask_queue(queue, CL_QUEUE_DEVICE, sizeof(cl_device_id), &context->device));
  TW_TRY(ask_queue(queue, CL_QUEUE_CONTEXT, sizeof(cl_context), &handle));
  TW_TRY(tw_device_inspect(context->device, options, &context->info));
  TW_TRY(tw_opencl_status(clRetainContext(handle), "retaining the context"));
  context->handle = handle;
  TW_TRY(tw_opencl_status(clRetainCommandQueue(queue), "retaining the queue"));
  context->queue = queue;
  return TW_OK;
}

static tw_status create(const tw_context_options *given, cl_command_queue queue,
                        tw_context **context) {
  tw_context_options options;
  TW_REQUIRE(context, "context is NULL");
  *context = NULL;
  TW_TRY(tw_read_options(given, &options, sizeof options));
  TW_TRY(allocate(context));
  const tw_status status =
      queue ? adopt_queue(*context, &options, queue) : open_device(*context, &options);
  if (status != TW_OK) {
    tw_context_destroy(*context);
    *context = NULL;
  }
  return status;
}

tw_status tw_context_create(const tw_context_options *options, tw_context **context) {
  return create(options, NULL, context);
}

tw_status tw_opencl_adopt_queue(cl_command_queue queue, const tw_context_options *options,
                                tw_context **context) {
  if (context) *context = NULL;
  TW_REQUIRE(queue, "queue is NULL");
  return create(options, queue, context);
}

cl_command_queue tw_opencl_queue(const tw_context *context) {
  return context ? context->queue : NULL;
}

const tw_device_info *tw_context_device(const tw_context *context) { return &context->info; }

tw_status tw_context_describe(const tw_context *context, tw_device_info *info) {
  TW_REQUIRE(context, "context is NULL");
  return tw_write_report(&context->info, sizeof context->info, info);
}

tw_status tw_context_check(const tw_context *context) {
  TW_REQUIRE(context, "context is NULL");
  if (context->lost)
    return tw_fail(TW_ERROR_DEVICE_LOST, "the device failed earlier: create a new context");
  return context->queue ? tw_check_fork() : TW_OK;
}

tw_status tw_context_wait(tw_context *context) {
  TW_TRY(tw_context_check(context));
  if (!context->queue) return TW_OK;
  return tw_wait_status(context, clFinish(context->queue), "waiting for the device");
}

void tw_context_retain(tw_context *context) { context->references++; }

void tw_context_destroy(tw_context *context) {
  if (!context || --context->references) return;
  if (!tw_forked()) {
    if (context->queue) clFinish(context->queue);
    tw_programs_release(context);
    if (context->queue) clReleaseCommandQueue(context->queue);
    if (context->handle) clReleaseContext(context->handle);
  }
  pthread_mutex_destroy(&context->build_lock);
  pthread_mutex_destroy(&context->launch_lock);
  free(context);
}
