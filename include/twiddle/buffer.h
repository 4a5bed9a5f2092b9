/* Memory that stays on the device between operations. */
#ifndef TWIDDLE_BUFFER_H
#define TWIDDLE_BUFFER_H

#include <twiddle/context.h>

TW_BEGIN_DECLARATIONS

typedef struct tw_buffer tw_buffer;

/* Allocates `bytes` of undefined content; 0 is allowed. */
TW_API tw_status tw_buffer_create(tw_context *context, size_t bytes, tw_buffer **buffer);

/* Uses the caller's memory, without a copy where the device shares the host's. It needs only its
 * elements' alignment, and must outlive the buffer. Until then, touch it only while mapped. */
TW_API tw_status tw_buffer_wrap(tw_context *context, void *memory, size_t bytes,
                                tw_buffer **buffer);

/* Copies from the host, after all queued work, and returns when `source` may be reused. */
TW_API tw_status tw_buffer_write(tw_buffer *buffer, size_t offset, size_t bytes,
                                 const void *source);

/* Copies to the host, after all queued work. */
TW_API tw_status tw_buffer_read(const tw_buffer *buffer, size_t offset, size_t bytes, void *target);

/* Waits for queued work and lends the content to the host. A wrapped buffer gives its own memory
 * back. Plans refuse a buffer while it is mapped. */
TW_API tw_status tw_buffer_map(tw_buffer *buffer, void **memory);

/* Returns a mapped buffer, with the host's changes, to the device. */
TW_API tw_status tw_buffer_unmap(tw_buffer *buffer);

/* The size that the buffer was made with. */
TW_API size_t tw_buffer_bytes(const tw_buffer *buffer);

/* Frees the buffer. A wrapped one first waits for queued work. NULL is fine. */
TW_API void tw_buffer_destroy(tw_buffer *buffer);

TW_END_DECLARATIONS

#endif
