/* Keyed watermarks that are found without the original. docs/watermark.md defines the format. */
#ifndef TWIDDLE_WATERMARK_H
#define TWIDDLE_WATERMARK_H

#include <twiddle/image.h>

TW_BEGIN_DECLARATIONS

/* An image without the key's mark scores above this with a probability below one in a million. */
#define TW_WATERMARK_THRESHOLD 6.96

#define TW_WATERMARK_SMALLEST_SIDE 128

typedef struct tw_watermark_options {
  size_t size;
  const void *key; /* any bytes, read while planning */
  size_t key_bytes;
  double psnr; /* embedding: the least that the marked image keeps, in dB; default 42 */
} tw_watermark_options;
#define TW_WATERMARK(...) TW_OPTIONS(tw_watermark_options, __VA_ARGS__)

/* Plans marking images. It waits for the device as it runs. */
TW_API tw_status tw_plan_watermark_embed(tw_context *context, const tw_image *image,
                                         const tw_watermark_options *options, tw_plan **plan);

/* Plans looking for a mark. The output is one float for each image: its score. */
TW_API tw_status tw_plan_watermark_detect(tw_context *context, const tw_image *image,
                                          const tw_watermark_options *options, tw_plan **plan);

TW_END_DECLARATIONS

#endif
