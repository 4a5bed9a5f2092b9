/* Removing periodic noise that nobody has pointed out: find it (notch_find.c, notch_lines.c), fit
 * and subtract what is a pure wave (notch_fit.c), and clear what varies over the image
 * (notch_clear.c). */
#pragma once

#include <complex.h>

#include "filter/children.h"

enum { TW_MOST_WAVES = 160 };

/* In cycles a pixel. */
typedef struct {
  double across, down;
} tw_frequency;

typedef struct {
  tw_frequency frequencies[TW_MOST_WAVES];
  size_t count;
} tw_waves;

/* A plane's power spectrum under Hann's window, in which a wave of amplitude a peaks at a²/4. */
typedef struct {
  tw_plan *plan, *fft;
  picture size;
  tw_window hann;
  tw_span windowed, bins, device_powers;
  float *powers;
  double mean;
} tw_analysis;

tw_analysis tw_analysis_make(tw_plan *plan, picture size);
void tw_analyse(tw_analysis *analysis, tw_span plane);

/* e^(2πi f t), with t counted from the middle of n. */
double complex tw_wave(double frequency, size_t i, size_t n);

/* These four look at the plane that was analysed last. */

float tw_power_at(const tw_analysis *analysis, double kx, double ky);

/* Adds peaks, strongest first; or none, unless one is sharp and the same all over. */
void tw_find_waves(const tw_analysis *analysis, tw_span plane, tw_waves *waves);

/* Whether much power is left beside a wave that has been subtracted. */
bool tw_has_skirt(const tw_analysis *analysis, tw_frequency frequency);

/* Whether every row, or column, is off by an amount of its own; and if that drifts along it. */
typedef enum { TW_NO_LINES, TW_EVEN_LINES, TW_DRIFTING_LINES } tw_lines;
tw_lines tw_find_scan_lines(const tw_analysis *analysis, tw_span plane, bool columns);

/* Writes the plane less the best fit of the waves, and refines their frequencies. */
void tw_subtract_waves(const tw_analysis *analysis, tw_span plane, tw_waves *waves,
                       tw_span cleaned);

/* Removes whatever still stands above the spectrum's floor, from a quarter of `lowest` up. */
void tw_clear_peaks(tw_plan *plan, picture size, tw_span plane, double lowest);
void tw_clear_drifting_lines(tw_plan *plan, picture size, tw_span plane, bool columns);
void tw_clear_even_lines(tw_plan *plan, picture size, tw_span plane, bool columns);

/* Puts the original back where it never had the noise. Returns the share that had it. */
double tw_spare_flat_areas(tw_plan *plan, picture size, tw_span original, tw_span cleaned);
