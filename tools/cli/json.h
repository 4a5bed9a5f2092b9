/* Members of a JSON object. Each is written after a comma. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

void json_string(FILE *file, const char *text);
void json_text(FILE *file, const char *name, const char *text); /* null for NULL */
void json_number(FILE *file, const char *name, double value);   /* null unless finite */
void json_truth(FILE *file, const char *name, bool value);
