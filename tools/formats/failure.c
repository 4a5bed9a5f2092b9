#include "failure.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#if __has_include(<sys/mman.h>)
#include <sys/mman.h>
#endif

static _Thread_local char reason[1024], remarks[2048];
static _Thread_local size_t remarks_length;

void set_failure(const char *format, ...) {
  char text[sizeof reason]; /* the old reason may be one of the arguments */
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  memcpy(reason, text, sizeof reason);
}

const char *failure(void) { return reason; }

void remark(const char *text) {
  if (remarks_length && strstr(remarks, text)) return;
  snprintf(remarks + remarks_length, sizeof remarks - remarks_length, "%s%s",
           remarks_length ? "; " : "", text);
  remarks_length = strlen(remarks);
}

void remarkf(const char *format, ...) {
  char text[256];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  remark(text);
}

const char *take_remarks(void) {
  remarks[remarks_length] = '\0';
  remarks_length = 0;
  return remarks;
}

void *allocate(size_t count, size_t size) {
  const size_t huge_page = (size_t)2 << 20, bytes = count * size;
  void *memory = NULL;
  if (!size || count <= SIZE_MAX / 2 / size)
    memory = bytes < huge_page ? malloc(bytes + 1)
                               : aligned_alloc(huge_page, (bytes / huge_page + 1) * huge_page);
  if (!memory) set_failure("out of memory asking for %zu x %zu bytes", count, size);
#ifdef MADV_HUGEPAGE
  if (memory && bytes >= huge_page) madvise(memory, bytes, MADV_HUGEPAGE);
#endif
  return memory;
}

void *allocate_zeros(size_t count, size_t size) {
  void *memory = allocate(count, size);
  return memory ? memset(memory, 0, count * size) : NULL;
}

void *duplicate(const void *source, size_t bytes) {
  void *memory = allocate(bytes, 1);
  return memory ? memcpy(memory, source, bytes) : NULL;
}

char *format_text(const char *format, ...) {
  va_list arguments, again;
  va_start(arguments, format);
  va_copy(again, arguments);
  const size_t bytes = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
  char *text = allocate(bytes, 1);
  if (text) vsnprintf(text, bytes, format, again);
  va_end(again);
  va_end(arguments);
  return text;
}

/* The capacity is the next power of two, and so need not be stored. */
bool grow(void *array, size_t count, size_t size) {
  if (count & (count - 1)) return true;
  void *old, *grown;
  memcpy(&old, array, sizeof old);
  grown = realloc(old, (count ? 2 * count : 1) * size);
  if (!grown) return fail("out of memory");
  memcpy(array, &grown, sizeof grown);
  return true;
}
