/* What linux.c and macos.c tell posix.c. */
#pragma once

#include "system/system.h"

extern const char tw_loader_name[];

/* Runs just before the drivers start. */
void tw_note_loaded_drivers(void);
