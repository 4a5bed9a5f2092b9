/* The tools' functions return false on failure, and leave the reason with the thread. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

void set_failure(const char *format, ...) __attribute__((format(printf, 1, 2)));
#define fail(...) (set_failure(__VA_ARGS__), false)
const char *failure(void);

/* Something that the user should hear of, though the work went on. Repeats are dropped. */
void remark(const char *text);
void remarkf(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* The thread's remarks since it last asked, joined by semicolons. */
const char *take_remarks(void);

/* These set the failure when they return NULL. Release with free(). */
void *allocate(size_t count, size_t size);
void *allocate_zeros(size_t count, size_t size);
void *duplicate(const void *source, size_t bytes);
char *format_text(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Makes room for one more element in an array that grows. `array` is the address of its pointer. */
bool grow(void *array, size_t count, size_t size);
