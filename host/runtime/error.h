/* Failures, and the checks that every entry point makes. */
#pragma once

#include <stdbool.h>
#include <twiddle/status.h>

/* Records the calling thread's detail, and returns `status`. */
tw_status tw_fail(tw_status status, const char *format, ...) __attribute__((format(printf, 2, 3)));

static inline tw_status tw_out_of_memory(size_t bytes) {
  tw_fail(TW_ERROR_MEMORY, "out of memory asking for %zu bytes", bytes);
  return TW_ERROR_MEMORY;
}

#define TW_TRY(call)                  \
  do {                                \
    const tw_status tried = (call);   \
    if (tried != TW_OK) return tried; \
  } while (0)

#define TW_REQUIRE(condition, ...)             \
  do {                                         \
    if (!(condition)) {                        \
      tw_fail(TW_ERROR_ARGUMENT, __VA_ARGS__); \
      return TW_ERROR_ARGUMENT;                \
    }                                          \
  } while (0)

/* For enums that come from the caller, and so may hold anything. */
#define TW_REQUIRE_AT_MOST(field, last) \
  TW_REQUIRE((unsigned)(field) <= (unsigned)(last), "%s cannot be %u", #field, (unsigned)(field))

/* Copies a caller's struct, older or newer than ours, into `ours`. NULL gives the defaults. */
tw_status tw_read_options(const void *given, void *ours, size_t our_size);

/* Fills as much of a caller's struct as its size says that it has. */
tw_status tw_write_report(const void *ours, size_t our_size, void *given);
