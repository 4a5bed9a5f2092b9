#include <link.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "system/posix.h"

const char tw_loader_name[] = "libOpenCL.so.1";

void *tw_huge_pages(size_t bytes) {
  void *pages = aligned_alloc(TW_HUGE_PAGE, bytes);
  if (pages) madvise(pages, bytes, MADV_HUGEPAGE);
  return pages;
}

bool tw_user_cache(const char *name, char path[TW_PATH_ROOM]) {
  const char *named = getenv("XDG_CACHE_HOME"), *base = named && *named ? named : getenv("HOME");
  return base && *base &&
         snprintf(path, TW_PATH_ROOM, "%s/%s%s", base, base == named ? "" : ".cache/", name) <
             TW_PATH_ROOM;
}

/* Conda's POCL knows where its own is. */
bool tw_pocl_has_linker(void) {
  char linker[TW_PATH_ROOM];
  for (const char *rest = getenv("PATH"); rest && *rest; rest += strspn(rest, ":")) {
    const size_t length = strcspn(rest, ":");
    snprintf(linker, sizeof linker, "%.*s/ld", (int)length, rest);
    if (!access(linker, X_OK)) return true;
    rest += length;
  }
  return getenv("CONDA_PREFIX") != NULL;
}

static bool found_pocl_loaded;

static int is_pocl(struct dl_phdr_info *library, size_t size, void *unused) {
  (void)size, (void)unused;
  return strstr(library->dlpi_name, "libpocl") != NULL;
}

void tw_note_loaded_drivers(void) { found_pocl_loaded = dl_iterate_phdr(is_pocl, NULL); }

/* Some other library loaded it, there was a fork with no exec, and its threads are not here. */
bool tw_pocl_was_inherited(size_t its_threads) {
  enum { FLAGS_FIELD = 9, THREADS_FIELD = 20, FORKED_WITHOUT_EXEC = 0x40 };
  char line[1024] = "";
  FILE *file = found_pocl_loaded ? fopen("/proc/self/stat", "r") : NULL;
  if (!file) return false;
  const char *at = fgets(line, sizeof line, file) ? strrchr(line, ')') : NULL;
  fclose(file);
  unsigned long fields[THREADS_FIELD + 1] = {0};
  for (int i = 3; i <= THREADS_FIELD && at && (at = strchr(at + 1, ' ')); i++)
    fields[i] = strtoul(at, NULL, 10);
  return fields[FLAGS_FIELD] & FORKED_WITHOUT_EXEC && fields[THREADS_FIELD] <= its_threads;
}
