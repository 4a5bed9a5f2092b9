/* What the library's tests share. The shape under test comes from TWIDDLE_LANES and
 * TWIDDLE_THREADS. */
#pragma once

// clang-format off
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <cmocka.h>
// clang-format on
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <twiddle/twiddle.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define PI 3.14159265358979323846

extern tw_context *device, *reference;
extern tw_device_info device_info;

int open_contexts(void **state);
int close_contexts(void **state);
#define RUN_TESTS(tests) cmocka_run_group_tests(tests, open_contexts, close_contexts)

#define OK(call) expect_status(call, TW_OK, "", #call)
#define REFUSED(call, status, naming) expect_status(call, status, naming, #call)
void expect_status(tw_status got, tw_status wanted, const char *naming, const char *call);

/* Seeded, so every run sees the same numbers. */
uint64_t random_word(void);
size_t random_below(size_t limit);
double random_unit(void);
tw_precision random_precision(void); /* of those that the device has */

/* Zeroed memory that lasts until the tests end, or until forget_arrays(). */
void *array(size_t count, size_t size);
void forget_arrays(void);
void *random_reals(size_t count, tw_precision precision);

double real_at(const void *values, tw_precision precision, size_t i);
double relative_error(const void *got, const void *wanted, size_t count, tw_precision precision);

/* Runs a plan on host arrays, destroys it, and returns the output. */
void *run_once(tw_plan *plan, const void *first, const void *second);

/* The output of a tw_plan_* call, given without its last argument. */
#define RESULT(first, second, planner, ...) \
  __extension__({                           \
    tw_plan *planned_;                      \
    OK(planner(__VA_ARGS__, &planned_));    \
    run_once(planned_, first, second);      \
  })
