/* Finding periodic noise, which `spectrum` shows as well. */
#pragma once

#include "cli/images.h"

typedef struct {
  tw_peak peaks[512];
  size_t count;
  uint32_t kinds;
  double pitch;
  bool row_lines, column_lines;
} noise_findings;

/* A tw_notch_describe() inspector, which adds to a noise_findings. */
void note_noise(const tw_plan *plan, void *findings);

/* The step that cleans a page by itself, and adds what it finds to `found`. */
image_step automatic_notch(noise_findings *found);
void report_noise(const task *t, const noise_findings *found);
