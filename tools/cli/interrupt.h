/* Ctrl-C asks the work to stop at its next chance; a second one ends the process at once. */
#pragma once

#include <stdbool.h>

/* Call it before any thread starts, so that they all leave these signals alone. */
void watch_for_interrupts(void);
bool interrupted(void);
