/* SHA-256 (FIPS 180-4), for watermark keys and the program cache. */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum { TW_SHA256_BYTES = 32 };

typedef struct {
  uint32_t state[8], constants[64];
  uint8_t block[64];
  uint64_t length;
} tw_sha256;

tw_sha256 tw_sha256_begin(void);
void tw_sha256_add(tw_sha256 *hash, const void *data, size_t bytes);
void tw_sha256_end(tw_sha256 *hash, uint8_t digest[TW_SHA256_BYTES]);
