/* What a command is, and the settings that all of them share. */
#pragma once

#include <twiddle/twiddle.h>

#include "options.h"
#include "task.h"

enum { EXIT_DONE, EXIT_INPUT_FAILED, EXIT_USAGE, EXIT_NO_DEVICE, EXIT_INTERRUPTED = 130 };

enum {
  READS_IMAGES = 1,
  READS_SOUND = 2,
  READS_ARRAYS = 4,
  READS_PAIR = 8, /* two files make one result, which is printed if there is no -o */
  READS_FILES = 15,
  WRITES_NOTHING = 16,
  NEEDS_NO_DEVICE = 32,
  USES_BORDER = 64
};

typedef struct {
  const char *name, *summary, *example;
  const option *options;
  unsigned traits;
  bool (*validate)(void);   /* whether the options make sense together */
  bool (*load)(void);       /* reads the files that options name */
  bool (*process)(task *t); /* does one input, on any thread */
  int (*run)(void);         /* or, if there are no inputs, everything */
} command;

/* The list ends with NULL. */
extern const command *const commands[];

extern const command bandpass_command, bigmul_command, compress_command, convert_command,
    convolve_command, dct_command, deblur_command, destripe_command, detect_command,
    devices_command, edges_command, embed_command, fft_command, gaussian_command, inpaint_command,
    notch_command, polymul_command, selftest_command, sharpen_command, spectrum_command,
    tune_command;

typedef struct {
  const char *output, *format;
  tw_context_options device;
  tw_border border;
  bool border_given;
  uint32_t check, json, quiet, overwrite, resume, quality;
  uint32_t channel_axis; /* 0 for the last, 1 for none */
  size_t shard, shards, most_pixels, jobs;
} common_settings;

/* Constant once the command line has been read. */
extern common_settings settings;
extern const option common_options[];

/* help.c */
void print_overview(void);
void print_help(const command *c);
void print_man_page(void);
void print_completion(void);
