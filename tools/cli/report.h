/* All that a run says: results on standard output, and the rest on standard error. */
#pragma once

#include "task.h"

typedef enum { DONE, SKIPPED, FAILED } outcome;

/* Prints the thread's failure, and returns `status`. */
int complain(int status);
void warn(const char *format, ...) __attribute__((format(printf, 1, 2)));

double seconds_now(void);

void report_begin(size_t tasks, const char *device);

/* Which device did the calling thread's task: the run's own may have been unable to. */
void report_device(const char *name);

/* How far the computation that is running has come, from 0 to 1. */
void report_progress(double done);

/* A failure's reason, and any remarks, are the calling thread's. */
void report_task(const task *t, outcome result, double seconds, const char *json, const char *text);

/* Prints the summary, and returns how many failed. */
size_t report_end(void);
