/* Windows has these functions, and Wine 8 does not. tools/cross links them in. */
#include <complex.h>
#include <math.h>

double cabs(double complex z) { return hypot(creal(z), cimag(z)); }
float cabsf(float complex z) { return hypotf(crealf(z), cimagf(z)); }
double carg(double complex z) { return atan2(cimag(z), creal(z)); }
double complex cexp(double complex z) {
  return exp(creal(z)) * (cos(cimag(z)) + I * sin(cimag(z)));
}
