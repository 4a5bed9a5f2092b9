/* Big integers as text, one a line, in decimal or after 0x. */
#pragma once

#include "engine.h"

typedef struct {
  tw_integer *values;
  size_t *lines, count;
  tw_radix radix;
} integers;

/* Reads into the radix that `list` has. Free it either way. */
bool read_integers(const char *path, integers *list);
void free_integers(integers *list);

/* For write_output(). */
bool write_integers(FILE *file, void *list);
