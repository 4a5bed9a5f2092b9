/* Lines with no period. A view is turned so that they run down it. */
#pragma once

#include "restore/notch/scan.h"

/* The way that the image's lines run; TW_LINES_AUTO if it has none. With `suspected`, less evidence
 * will do. */
tw_lines tw_find_streaks(const tw_scan *scan, bool suspected);

/* Writes the output. */
void tw_remove_streaks(const tw_scan *scan, tw_lines lines);
