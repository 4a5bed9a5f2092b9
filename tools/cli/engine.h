/* The run's one device, its plans, and --check. Any thread may compute; they take turns. */
#pragma once

#include "command.h"

typedef tw_status (*planner)(tw_context *context, const void *description, tw_plan **plan);

typedef struct {
  planner plan;
  const void *description; /* plans are reused while its bytes are equal, so it has no padding */
  size_t description_bytes;
  const void *first, *second;
  void (*inspect)(const tw_plan *plan, void *findings); /* optional: runs straight after the plan */
  void *findings;
} computation;

/* Returns an exit status, having said what is wrong. */
int engine_open(void);
void engine_close(void);
const tw_device_info *engine_device(void);

/* Fails with the library's detail unless the status is TW_OK. */
bool succeeded(tw_status status);

/* The device's context, or the reference's. */
tw_context *engine_context(bool reference);

/* These return the output, to free(), or NULL. `size` may be NULL. */
void *compute(const computation *work, size_t *size);
void *compute_reference(const computation *work);

/* Records an error against the reference, and fails if it is past the tolerance. */
bool judge(task *t, double error, double tolerance);

typedef enum { EXACT, FLOATS, DOUBLES } number_type;

/* Relative L2; for EXACT, the share of the bytes that differ. */
double difference(const void *got, const void *wanted, size_t size, number_type type);

/* compute(), and under --check a comparison with the reference. */
void *compute_checked(task *t, const computation *work, number_type type, double tolerance);
