/* Finds the pitch of a signal with a real FFT.
 *
 *   cc find_tone.c $(pkg-config --cflags --libs twiddle) -lm
 */
#include <math.h>
#include <stdio.h>
#include <twiddle/twiddle.h>

enum { RATE = 8000, BINS = RATE / 2 + 1, PITCH = 440 };

int main(void) {
  static float signal[RATE], bins[BINS][2];
  for (int i = 0; i < RATE; i++) signal[i] = sinf(6.2831853F * PITCH * (float)i / RATE);

  tw_context *context;
  tw_status status = tw_context_create(NULL, &context);
  if (status == TW_OK)
    status = tw_fft(context, &TW_FFT(.shape = {RATE}, .kind = TW_REAL), signal, bins);
  tw_context_destroy(context);
  if (status != TW_OK) {
    fprintf(stderr, "%s\n", tw_error_detail());
    return 1;
  }

  /* The signal lasts a second, so bin k is k Hz. */
  int loudest = 0;
  for (int k = 1; k < BINS; k++)
    if (hypotf(bins[k][0], bins[k][1]) > hypotf(bins[loudest][0], bins[loudest][1])) loudest = k;
  printf("%d Hz\n", loudest);
  return loudest != PITCH;
}
