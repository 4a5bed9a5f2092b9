/* One input on its way to one output, and what there is to say about it. */
#pragma once

#include "formats/file.h"

typedef struct {
  const char *input, *second, *output; /* the last two may be NULL */
  const char *culprit;                 /* the file that a failure is about */
  double check_error;                  /* the largest so far; negative if nothing was checked */
  FILE *json;                          /* further members, each after a comma */
  FILE *text;                          /* the same findings, for people */
  bool changed_values;                 /* of an image */
  bool changed_subject;                /* so that it is no longer a picture of the scene */
} task;

/* The extension that decides the output's format. */
const char *output_extension(const task *t);

/* For a pair of inputs: fails unless they hold as many items, or one holds a lone one. `lines` say
 * where each item of a text file is, and are NULL otherwise. */
bool require_matching_batches(task *t, const size_t counts[2], const size_t *const lines[2]);

/* Has `write` fill the task's output, which appears whole or not at all. With no output, it goes to
 * standard output, or into the JSON line. */
bool write_output(task *t, bool (*write)(FILE *file, void *content), void *content);
