#include "notes.h"

#include <stdlib.h>
#include <string.h>

bool append_bytes(bytes *target, bytes more) {
  uint8_t *data = realloc(target->data, target->size + more.size + 1);
  if (!data) return fail("out of memory");
  if (more.size) memcpy(data + target->size, more.data, more.size);
  *target = (bytes){data, target->size + more.size};
  data[target->size] = 0;
  return true;
}

void clear_bytes(bytes *target) {
  free(target->data);
  *target = (bytes){0};
}

bool notes_add(notes *list, uint32_t code, uint16_t type, bytes value) {
  note added = {code, type};
  if (!grow(&list->items, list->count, sizeof added) || !append_bytes(&added.value, value))
    return false;
  list->items[list->count++] = added;
  return true;
}

note *notes_find(const notes *list, uint32_t code) {
  for (size_t i = 0; i < list->count; i++)
    if (list->items[i].code == code) return &list->items[i];
  return NULL;
}

void notes_drop(notes *list, uint32_t code) {
  size_t kept = 0;
  for (size_t i = 0; i < list->count; i++)
    if (list->items[i].code == code)
      free(list->items[i].value.data);
    else
      list->items[kept++] = list->items[i];
  list->count = kept;
}

void notes_free(notes *list) {
  for (size_t i = 0; i < list->count; i++) free(list->items[i].value.data);
  free(list->items);
  *list = (notes){0};
}
