#include <math.h>
#include <stdlib.h>

#include "reference/images.h"

static float at(const float *plane, picture size, long x, long y, tw_border border) {
  return plane[tw_plain_border(y, size.height, border) * size.width +
               tw_plain_border(x, size.width, border)];
}

static int ascending(const void *a, const void *b) {
  return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

void tw_reference_keep_peaks(float complex *bins, const float *powers, picture grid, double lowest,
                             bool spare_ridges) {
  TW_EACH_BIN (i, x, y, grid) {
    const double kx = (double)x, ky = tw_signed_bin(y, grid.height),
                 reach = 5 / (hypot(kx, ky) + 1e-6);
    float around[25];
    for (long k = 0; k < 25; k++)
      around[k] = at(powers, grid, (long)x + (k % 5 - 2) * grid.width / 50,
                     (long)y + (k / 5 - 2) * grid.height / 50, TW_BORDER_WRAP);
    qsort(around, 25, sizeof *around, ascending);
    const double ridge =
        fminf(at(powers, grid, lrint(kx * (1 + reach)), lrint(ky * (1 + reach)), TW_BORDER_WRAP),
              at(powers, grid, lrint(kx * (1 - reach)), lrint(ky * (1 - reach)), TW_BORDER_WRAP));
    const double ground = fmax(around[6], spare_ridges ? ridge : 0),
                 ramp = 4 * hypot(kx / grid.width, ky / grid.height) / lowest - 1;
    bins[i] *= (float)(fmax(0, 1 - pow(1.5 * ground / (powers[y * grid.width + x] + 1e-20), 2)) *
                       fmax(0, fmin(ramp, 1)));
  }
}

/* Over 31 pixels along a line through (x, y), and those beside them on one side. */
static double strip_variance(const float *plane, picture size, long x, long y, bool down,
                             long side) {
  double sum = 0, squares = 0;
  for (long i = 0; i < 62; i++) {
    const long along = i / 2 - 15, aside = i % 2 * side;
    const double value =
        at(plane, size, x + (down ? aside : along), y + (down ? along : aside), TW_BORDER_MIRROR);
    sum += value;
    squares += value * value;
  }
  return squares / 62 - pow(sum / 62, 2);
}

void tw_reference_presence(const float *image, const float *noise, picture size, float *presence) {
  TW_EACH_PIXEL (x, y, size) {
    double least = 1;
    for (int strip = 0; strip < 4; strip++) {
      const long side = strip % 2 ? 1 : -1;
      least = fmin(least,
                   (strip_variance(image, size, (long)x, (long)y, strip / 2, side) + 1e-6) /
                       (strip_variance(noise, size, (long)x, (long)y, strip / 2, side) / 4 + 1e-6));
    }
    *presence++ = (float)(least * least);
  }
}
