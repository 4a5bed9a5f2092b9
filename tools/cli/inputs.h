/* From the words on the command line to a sorted list of inputs and their outputs. */
#pragma once

#include "command.h"

typedef struct {
  char *input, *output;
  int error; /* why a folder could not be listed, or 0 */
} route;

typedef struct {
  route *routes;
  size_t count;
} route_list;

/* Fails on bad usage, such as two inputs with one output. Missing files fail later, and alone. */
bool list_routes(const command *c, char **words, size_t count, route_list *list);
void free_routes(route_list *list);
