/* What differs between operating systems. posix.c with linux.c or macos.c has it, or windows.c.
 * Paths are UTF-8. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

enum { TW_PATH_ROOM = 4096 };

typedef struct tw_lock tw_lock;
tw_lock *tw_lock_create(void); /* NULL without memory */
tw_lock *tw_process_lock(void);
void tw_lock_take(tw_lock *lock);
void tw_lock_leave(tw_lock *lock);
void tw_lock_destroy(tw_lock *lock);

/* Memory in huge pages, to free(); NULL if there is none, or the system has no such pages. */
enum { TW_HUGE_PAGE = 2 << 20 };
void *tw_huge_pages(size_t bytes);

double tw_seconds(void);

/* The OpenCL that the program has already, or else the system's loader; or NULL. */
void *tw_library_opencl(void);
void *tw_library_open(const char *path);
void *tw_library_symbol(void *library, const char *name);

/* A folder in the user's own place for caches. It need not exist. */
bool tw_user_cache(const char *name, char path[TW_PATH_ROOM]);

/* False if the variable is not set, empty or too long. */
bool tw_path_setting(const char *name, char path[TW_PATH_ROOM]);

FILE *tw_file_open(const char *path);

/* Makes the folders too. A reader finds the old file or the new one, never a part. */
void tw_file_replace(const char *path, const void *content, size_t bytes);

/* Whether this process is a child of one that had started OpenCL. */
bool tw_forked(void);
void tw_watch_for_forks(void);

/* These stand around the drivers' start, and keep the process from the harm that it can do. */
void tw_before_drivers_start(void);
void tw_after_drivers_start(void);

/* Whether POCL can link kernels; and whether its threads were left behind in a parent process. */
bool tw_pocl_has_linker(void);
bool tw_pocl_was_inherited(size_t its_threads);
