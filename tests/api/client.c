/* A program written for release 1.0. It never changes, and must run on every later library. */
#ifndef HEADER
#define HEADER "release_1_0.h"
#endif
#include HEADER
#include <stdio.h>
#include <string.h>

#define EXPECT(truth) \
  if (!(truth)) return fprintf(stderr, "%s: %s\n", #truth, tw_error_detail()), 1

int main(void) {
  tw_context *context;
  tw_device_info info = {.size = sizeof info};
  EXPECT(tw_context_create(&TW_CONTEXT(.device = TW_DEVICE_AUTO), &context) == TW_OK);
  EXPECT(tw_context_describe(context, &info) == TW_OK && info.kind != TW_DEVICE_REFERENCE);

  float signal[4] = {1, 2, 3, 4}, bins[6];
  tw_plan *plan;
  tw_buffer *input, *output;
  EXPECT(tw_plan_fft(context, &TW_FFT(.shape = {4}, .kind = TW_REAL), &plan) == TW_OK);
  EXPECT(tw_buffer_wrap(context, signal, sizeof signal, &input) == TW_OK);
  EXPECT(tw_buffer_create(context, tw_plan_bytes(plan, TW_OUTPUT), &output) == TW_OK);
  EXPECT(tw_execute(plan, input, output) == TW_OK);
  EXPECT(tw_buffer_read(output, 0, sizeof bins, bins) == TW_OK);
  EXPECT(bins[0] == 10 && bins[2] == -2 && bins[3] == 2);
  tw_buffer_destroy(input);
  tw_buffer_destroy(output);
  tw_plan_destroy(plan);

  uint64_t product[2];
  EXPECT(tw_polymul(context, &TW_POLYMUL(.length = {2}, .modulus = 17, .ring = TW_NEGACYCLIC),
                    (uint64_t[]){1, 2}, (uint64_t[]){3, 4}, product) == TW_OK);
  EXPECT(product[0] == 12 && product[1] == 10);

  uint8_t pixels[3] = {0, 100, 0};
  const tw_image image = TW_IMAGE(.width = 3, .height = 1, .sample = TW_SAMPLE_UINT8);
  EXPECT(tw_convolve(context, &image,
                     &TW_CONVOLVE(.kernel = (float[]){0.1F, 0.5F, 0.4F}, .kernel_width = 3), pixels,
                     pixels) == TW_OK);
  EXPECT(!memcmp(pixels, (uint8_t[]){10, 50, 40}, sizeof pixels));
  EXPECT(tw_gaussian(context, &image, &TW_GAUSSIAN(.sigma = -1), pixels, pixels) ==
         TW_ERROR_ARGUMENT);
  tw_context_destroy(context);
  return 0;
}
