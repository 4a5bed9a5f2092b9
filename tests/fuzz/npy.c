#include "formats/npy.h"

#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  const bytes content = own_copy(data, size);
  npy_array array = {0};
  if (npy_decode(content, &array) && npy_require_finite(&array)) npy_convert(&array, 'c', 16);
  free(array.data);
  decode_image(&npy_format, content);
  free(content.data);
  return 0;
}
