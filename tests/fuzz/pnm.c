#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  const bytes content = own_copy(data, size);
  decode_image(format_for_content(content) == &pfm_format ? &pfm_format : &pnm_format, content);
  free(content.data);
  return 0;
}
