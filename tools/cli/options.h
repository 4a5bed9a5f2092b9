/* Options are tables, from which parsing, --help, the man page and completion all follow. */
#pragma once

#include <stdint.h>

#include "formats/failure.h"

typedef struct option option;

/* A table ends with an entry that has no name. */
struct option {
  const char *name;
  const char *argument; /* NULL for a flag */
  const char *help;
  bool (*parse)(const option *self, const char *text);
  void *target;
  double least, most;
};

bool parse_flag(const option *self, const char *text);     /* to a uint32_t */
bool parse_text(const option *self, const char *text);     /* to a const char * */
bool parse_real(const option *self, const char *text);     /* to a double in [least, most] */
bool parse_positive(const option *self, const char *text); /* to a double in (0, most] */
bool parse_size(const option *self, const char *text);     /* to a size_t in [least, most] */
bool parse_count(const option *self, const char *text);    /* likewise, to a uint32_t */

/* To an enum: the word's place in an argument such as "a|b|c", counted from `least`. */
bool parse_choice(const option *self, const char *text);

/* These read a number from the start of the text, and return what follows it, or NULL. */
const char *scan_real(const char *text, double *value);
const char *scan_whole(const char *text, uint64_t *value);

/* Applies the options among the words, and moves the other words to the front, setting `count`.
 * The list of tables ends with NULL. */
bool parse_options(const option *const *tables, char **words, size_t *count);

/* Whichever of `best`, which may be NULL, and `candidate` is the likelier meaning of a mistyped
 * word; NULL if neither is likely. */
const char *likelier(const char *word, const char *best, const char *candidate);
