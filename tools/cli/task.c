#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "command.h"
#include "interrupt.h"
#include "json.h"

const char *output_extension(const task *t) {
  return settings.format ? settings.format : t->output ? extension_of(t->output) : "";
}

bool require_matching_batches(task *t, const size_t counts[2], const size_t *const lines[2]) {
  if (counts[0] == counts[1] || counts[0] == 1 || counts[1] == 1) return true;
  const int longer = counts[1] > counts[0];
  const size_t paired = counts[!longer];
  t->culprit = longer ? t->second : t->input;
  return fail("%s %zu has no partner: this batch has %zu, and that of %s has %zu",
              lines[longer] ? "line" : "row", lines[longer] ? lines[longer][paired] : paired,
              counts[longer], longer ? t->input : t->second, paired);
}

static bool make_parent_folders(const char *path) {
  char *copy = format_text("%s", path);
  bool ok = copy;
  for (char *slash = copy; ok && (slash = strchr(slash + 1, '/')); *slash = '/') {
    struct stat about;
    *slash = '\0';
    if (stat(copy, &about) && mkdir(copy, 0777) && errno != EEXIST)
      ok = fail("cannot make the folder %s: %s", copy, strerror(errno));
  }
  free(copy);
  return ok;
}

static bool write_into_json(const task *t, bool (*write)(FILE *, void *), void *content) {
  char *text = NULL;
  size_t size;
  FILE *memory = open_memstream(&text, &size);
  if (!memory) return fail("out of memory");
  bool ok = write(memory, content);
  if (fclose(memory)) ok = fail("out of memory");
  if (ok) json_text(t->json, "result", text);
  free(text);
  return ok;
}

bool write_output(task *t, bool (*write)(FILE *file, void *content), void *content) {
  draft output;
  if (interrupted()) return fail("interrupted");
  if (!t->output)
    return settings.json ? write_into_json(t, write, content) : write(stdout, content);
  return make_parent_folders(t->output) && draft_open(t->output, &output) &&
         draft_close(&output, write(output.file, content), settings.overwrite);
}
