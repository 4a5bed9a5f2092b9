#include "formats/text.h"

#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  const bytes content = own_copy(data, size);
  for (text_content expected = TEXT_MATRIX; expected <= TEXT_INTEGERS; expected++) {
    text_table table = {0};
    if (text_decode(content, expected, &table) && text_require_even_rows(&table))
      for (size_t i = 0; i < table.word_count; i++) {
        /* What the reader calls a number, the C library must read to its end. */
        char *end;
        strtod(table.words[i], &end);
        if (*end == '/' && expected == TEXT_MATRIX) strtod(end + 1, &end);
        if (*end) abort();
        text_as_integer(table.words[i], &(text_integer){0});
      }
    text_free(&table);
  }
  take_remarks();
  free(content.data);
  return 0;
}
