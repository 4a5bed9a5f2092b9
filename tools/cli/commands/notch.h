/* Finding periodic noise, which `spectrum` shows as well. */
#pragma once

#include "cli/images.h"

typedef struct {
  tw_peak peaks[512];
  size_t count;
  bool row_lines, column_lines;
} noise_findings;

/* The step that cleans a page by itself, and adds what it finds to `found`. */
image_step automatic_notch(noise_findings *found);
void report_noise(const task *t, const noise_findings *found);
