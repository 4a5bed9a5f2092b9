/* An entry is named by the hash of all that shapes a binary, and holds the binary's own hash and
 * then the binary. It is written under another name and renamed. */
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "runtime/driver.h"
#include "runtime/sha256.h"

static bool find_folder(char folder[PATH_MAX]) {
  static const char *const places[][2] = {
      {"TWIDDLE_CACHE_DIR", ""}, {"XDG_CACHE_HOME", "/twiddle"}, {"HOME", "/.cache/twiddle"}};
  for (size_t i = 0; i < TW_COUNT(places); i++) {
    const char *base = getenv(places[i][0]);
    if (base && *base)
      return snprintf(folder, PATH_MAX, "%s%s", base, places[i][1]) < PATH_MAX - 80;
  }
  return false;
}

static bool find_entry(const tw_context *context, const char *source, const char *options,
                       char path[PATH_MAX]) {
  const tw_device_info *info = &context->info;
  if (strstr(info->platform, "Portable Computing Language")) return false; /* it has its own */
  if (!find_folder(path)) return false;
  const char *parts[] = {info->name, info->platform, info->driver, source, options};
  uint8_t key[TW_SHA256_BYTES];
  tw_sha256 hash = tw_sha256_begin();
  for (size_t i = 0; i < TW_COUNT(parts); i++) tw_sha256_add(&hash, parts[i], strlen(parts[i]) + 1);
  tw_sha256_end(&hash, key);
  char *end = path + strlen(path);
  *end++ = '/';
  for (size_t i = 0; i < sizeof key; i++) snprintf(end + 2 * i, 3, "%02x", key[i]);
  return true;
}

static void checksum(const uint8_t *binary, size_t bytes, uint8_t digest[TW_SHA256_BYTES]) {
  tw_sha256 hash = tw_sha256_begin();
  tw_sha256_add(&hash, binary, bytes);
  tw_sha256_end(&hash, digest);
}

static uint8_t *read_binary(const char *path, size_t *bytes) {
  FILE *file = fopen(path, "rb");
  if (!file) return NULL;
  struct stat about;
  uint8_t stored[TW_SHA256_BYTES], actual[TW_SHA256_BYTES], *binary = NULL;
  if (!fstat(fileno(file), &about) && about.st_size > TW_SHA256_BYTES) {
    *bytes = (size_t)about.st_size - TW_SHA256_BYTES;
    binary = malloc(*bytes);
  }
  bool whole = binary && fread(stored, sizeof stored, 1, file) && fread(binary, *bytes, 1, file);
  fclose(file);
  if (whole) checksum(binary, *bytes, actual);
  if (whole && !memcmp(stored, actual, sizeof stored)) return binary;
  free(binary);
  return NULL;
}

cl_program tw_cache_load(const tw_context *context, const char *source, const char *options) {
  char path[PATH_MAX];
  size_t bytes = 0;
  uint8_t *binary = find_entry(context, source, options, path) ? read_binary(path, &bytes) : NULL;
  if (!binary) return NULL;
  cl_program program = clCreateProgramWithBinary(context->handle, 1, &context->device, &bytes,
                                                 (const uint8_t **)&binary, NULL, NULL);
  free(binary);
  if (program && clBuildProgram(program, 1, &context->device, options, NULL, NULL) != CL_SUCCESS) {
    clReleaseProgram(program);
    return NULL;
  }
  return program;
}

static void write_entry(char *path, const uint8_t *binary, size_t bytes) {
  for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
    *slash = '\0';
    mkdir(path, 0700);
    *slash = '/';
  }
  char draft[PATH_MAX + 8];
  uint8_t digest[TW_SHA256_BYTES];
  snprintf(draft, sizeof draft, "%s.XXXXXX", path);
  const int file = mkstemp(draft);
  if (file < 0) return;
  checksum(binary, bytes, digest);
  const bool written = write(file, digest, sizeof digest) == (ssize_t)sizeof digest &&
                       write(file, binary, bytes) == (ssize_t)bytes;
  if (close(file) || !written || rename(draft, path)) unlink(draft);
}

void tw_cache_store(const tw_context *context, const char *source, const char *options,
                    cl_program program) {
  char path[PATH_MAX];
  size_t bytes = 0;
  /* In an adopted context of several devices the answer is longer, and the query fails. */
  if (!find_entry(context, source, options, path) ||
      clGetProgramInfo(program, CL_PROGRAM_BINARY_SIZES, sizeof bytes, &bytes, NULL) || !bytes)
    return;
  uint8_t *binary = malloc(bytes);
  if (binary && !clGetProgramInfo(program, CL_PROGRAM_BINARIES, sizeof binary, &binary, NULL))
    write_entry(path, binary, bytes);
  free(binary);
}
