/* The input is a command line with one word a line, and is given to every command. */
#include "cli/command.h"
#include "fuzz.h"

enum { MOST_WORDS = 32 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  const common_settings defaults = settings;
  for (const command *const *c = commands; *c; c++) {
    char *line = strndup((const char *)data, size), *rest = line, *words[MOST_WORDS + 1] = {0};
    size_t count = 0;
    while (rest && count < MOST_WORDS) words[count++] = strsep(&rest, "\n");
    parse_options((const option *const[]){common_options, (*c)->options, NULL}, words, &count);
    settings = defaults;
    free(line);
  }
  return 0;
}
