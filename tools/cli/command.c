#include "command.h"

#include <stdlib.h>
#include <string.h>

const command *const commands[] = {&devices_command,  &selftest_command,
                                   &tune_command,     &convert_command,
                                   &fft_command,      &dct_command,
                                   &spectrum_command, &gaussian_command,
                                   &convolve_command, &edges_command,
                                   &sharpen_command,  &bandpass_command,
                                   &notch_command,    &destripe_command,
                                   &deblur_command,   &inpaint_command,
                                   &compress_command, &embed_command,
                                   &detect_command,   &polymul_command,
                                   &bigmul_command,   NULL};

common_settings settings = {.device = {.size = sizeof settings.device},

                            .shards = 1,
                            .most_pixels = (size_t)1 << 30};

/* A node's processes take its GPUs in turn. */
static uint32_t local_rank;

static bool parse_device(const option *self, const char *text) {
  uint64_t index;
  const char *rest = scan_whole(text, &index);
  const bool numbered = rest && !*rest && index <= UINT32_MAX;
  settings.device.device = TW_DEVICE_INDEX;
  settings.device.index = numbered ? (uint32_t)index : local_rank;
  return numbered || parse_choice(self, text);
}

static bool parse_border(const option *self, const char *text) {
  settings.border_given = true;
  return parse_choice(self, text);
}

static bool parse_format(const option *self, const char *text) {
  return parse_text(self, text + (*text == '.'));
}

static bool read_variable(const char *name, uint64_t *value) {
  const char *text = getenv(name), *rest = text ? scan_whole(text, value) : NULL;
  return rest && !*rest;
}

static bool ask_launcher(uint64_t *rank, uint64_t *size) {
  /* MPI comes first, because within a Slurm job its ranks inherit the job's variables. */
  static const char *const launchers[][3] = {
      {"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_LOCAL_RANK"},
      {"PMI_RANK", "PMI_SIZE", "MPI_LOCALRANKID"},
      {"SLURM_PROCID", "SLURM_NTASKS", "SLURM_LOCALID"}};
  for (size_t i = 0; i < COUNT(launchers); i++) {
    uint64_t local = 0;
    if (!read_variable(launchers[i][0], rank) || !read_variable(launchers[i][1], size)) continue;
    if (read_variable(launchers[i][2], &local)) local_rank = (uint32_t)local;
    if (settings.device.device != TW_DEVICE_INDEX) settings.device.index = local_rank;
    return true;
  }
  return fail("--shard auto found no rank: start it with mpirun or srun, or give I/N");
}

static bool parse_shard(const option *self, const char *text) {
  uint64_t shard = 0, shards = 0;
  const char *rest = "";
  if (strcmp(text, "auto") != 0) {
    rest = scan_whole(text, &shard);
    rest = rest && *rest == '/' ? scan_whole(rest + 1, &shards) : NULL;
  } else if (!ask_launcher(&shard, &shards)) {
    return false;
  }
  if (!rest || *rest || shard >= shards)
    return fail("%s takes auto, or I/N with I from 0 to N - 1, not '%s'", self->name, text);
  settings.shard = shard;
  settings.shards = shards;
  return true;
}

const option common_options[] = {
    {"--output", "PATH", "(or -o) a file; for several inputs, a folder", parse_text,
     &settings.output},
    {"--device", "auto|gpu|cpu|reference", "where to compute; or a number from 'twiddle devices'",
     parse_device, &settings.device.device},
    {"--check", NULL, "compare with the reference, and fail if they differ", parse_flag,
     &settings.check},
    {"--border", "mirror|wrap|zero|edge", "what a convolution sees beyond the edge", parse_border,
     &settings.border},
    {"--json", NULL, "print a line of JSON for each input", parse_flag, &settings.json},
    {"--quiet", NULL, "no progress, remarks or summary", parse_flag, &settings.quiet},
    {"--format", "EXT", "the format of outputs in a folder; default: the input's", parse_format,
     &settings.format},
    {"--quality", "Q", "of JPEG, WebP, HEIC and AVIF outputs; default 90", parse_count,
     &settings.quality, 1, 100},
    {"--overwrite", NULL, "replace outputs that exist", parse_flag, &settings.overwrite},
    {"--resume", NULL, "skip outputs that exist", parse_flag, &settings.resume},
    {"--shard", "I/N", "do only part I, from 0, of N; 'auto' asks MPI or Slurm", parse_shard, NULL},
    {"--jobs", "N", "files in work at once; default: the cores, and one", parse_size,
     &settings.jobs, 1, 1024},
    {"--channel-axis", "last|none",
     "of .npy images; with none, all but the last two axes are a stack", parse_choice,
     &settings.channel_axis},
    {"--max-pixels", "N", "refuse larger images; default 1073741824", parse_size,
     &settings.most_pixels, 1, 1e15},
    {0}};
