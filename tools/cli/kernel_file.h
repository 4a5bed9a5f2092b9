/* A convolution kernel or a point-spread function, from .npy, text or a picture. */
#pragma once

#include "task.h"

typedef struct {
  float *taps;
  size_t width, height;
} kernel_file;

/* A picture's grey is scaled to a sum of 1; numbers are taken as they are. */
bool read_kernel(const char *path, kernel_file *kernel);
double kernel_sum(const kernel_file *kernel);

/* As .npy, or as a picture whose largest tap is white. */
bool can_hold_kernel(const char *path);
bool write_kernel(const task *t, const char *path, kernel_file kernel);
