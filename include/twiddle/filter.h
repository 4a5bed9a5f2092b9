/* Linear filters. Unless said otherwise, a plan has one input, and an output of the same size.
 *
 * `offset` is added to every output value, with white at 1: 0.5 lets integers show a signed result.
 */
#ifndef TWIDDLE_FILTER_H
#define TWIDDLE_FILTER_H

#include <twiddle/image.h>

TW_BEGIN_DECLARATIONS

typedef enum tw_convolution_mode {
  TW_SAME = 0,    /* centred as SciPy's fftconvolve: on kernel element (k - 1) / 2 */
  TW_FULL = 1,    /* n + k - 1 along each axis, with zeros beyond the edge */
  TW_VALID = 2,   /* n - k + 1: only where the kernel lies wholly inside */
  TW_CIRCULAR = 3 /* n, wrapping around, with kernel element 0 at the origin */
} tw_convolution_mode;

typedef enum tw_filter_method {
  TW_FILTER_AUTO = 0,
  TW_FILTER_DIRECT = 1,
  TW_FILTER_FFT = 2
} tw_filter_method;

typedef struct tw_gaussian_options {
  size_t size;
  double sigma; /* in pixels, above 0 and up to 10^6 */
  double offset;
  tw_border border;
  uint32_t highpass; /* non-zero: the image minus its blur */
  tw_filter_method method;
  uint32_t reserved;
  double sigma_down; /* with `by_axis`; `sigma` is then along the rows, and either may be 0 */
  uint32_t order[2]; /* of the derivative along the rows, and down the columns: up to 4 */
  uint32_t by_axis;
  uint32_t reserved_too;
} tw_gaussian_options;
#define TW_GAUSSIAN(...) TW_OPTIONS(tw_gaussian_options, __VA_ARGS__)

typedef struct tw_convolve_options {
  size_t size;
  const float *kernel; /* packed rows, read while planning; it may be larger than the image */
  size_t kernel_width, kernel_height; /* the height defaults to 1 */
  double offset;
  tw_convolution_mode mode;
  tw_border border;   /* for TW_SAME */
  uint32_t correlate; /* non-zero: do not flip the kernel */
  tw_filter_method method;
} tw_convolve_options;
#define TW_CONVOLVE(...) TW_OPTIONS(tw_convolve_options, __VA_ARGS__)

typedef enum tw_mask {
  TW_MASK_LAPLACIAN = 0,  /* 0 1 0 / 1 -4 1 / 0 1 0 */
  TW_MASK_HORIZONTAL = 1, /* -1 -1 -1 / 2 2 2 / -1 -1 -1 */
  TW_MASK_VERTICAL = 2,   /* its transpose */
  TW_MASK_SHARPEN = 3     /* the image minus its Laplacian */
} tw_mask;

typedef struct tw_edges_options {
  size_t size;
  double offset;
  tw_mask mask;
  tw_border border;
} tw_edges_options;
#define TW_EDGES(...) TW_OPTIONS(tw_edges_options, __VA_ARGS__)

typedef struct tw_transfer_options {
  size_t size;
  /* height rows of width/2 + 1 complex gains, laid out as a real FFT's bins; read while planning */
  const float *gains;
  double offset;
} tw_transfer_options;
#define TW_TRANSFER(...) TW_OPTIONS(tw_transfer_options, __VA_ARGS__)

/* Limits are in cycles a pixel, or a sample. Either may be 0, for none. */
typedef struct tw_bandpass_options {
  size_t size;
  double low, high;
  double offset;
} tw_bandpass_options;
#define TW_BANDPASS(...) TW_OPTIONS(tw_bandpass_options, __VA_ARGS__)

/* Plans convolution with the sampled Gaussian of sum 1. Like every convolution, it works in bands
 * on a host image that is larger than the device's largest buffer. */
TW_API tw_status tw_plan_gaussian(tw_context *context, const tw_image *image,
                                  const tw_gaussian_options *options, tw_plan **plan);

/* Plans convolution or correlation. The output's size follows from the mode. */
TW_API tw_status tw_plan_convolve(tw_context *context, const tw_image *image,
                                  const tw_convolve_options *options, tw_plan **plan);

/* Plans convolution with one of the usual 3 × 3 masks. */
TW_API tw_status tw_plan_edges(tw_context *context, const tw_image *image,
                               const tw_edges_options *options, tw_plan **plan);

/* Plans multiplication of the image's own DFT by the caller's transfer function. */
TW_API tw_status tw_plan_transfer(tw_context *context, const tw_image *image,
                                  const tw_transfer_options *options, tw_plan **plan);

/* Plans keeping just those bins of the image's own DFT that lie between the limits, inclusive. */
TW_API tw_status tw_plan_bandpass(tw_context *context, const tw_image *image,
                                  const tw_bandpass_options *options, tw_plan **plan);

/* Designs a band-pass for sound, to use with tw_plan_convolve(): symmetric, with smooth edges a
 * fifth as wide as the lowest limit or the band, and 100 dB of rejection. Sets `count`, which is
 * odd, and fills `taps` unless that is NULL; so call it twice. It may be called from any thread. */
TW_API tw_status tw_bandpass_taps(const tw_bandpass_options *options, size_t *count, float *taps);

/* Plans the picture of the spectrum: log(1 + |X|) of the grey image, centred, from black to white.
 * The output has one channel. */
TW_API tw_status tw_plan_spectrum(tw_context *context, const tw_image *image, tw_plan **plan);

/* Plans a Gaussian, runs it on host arrays and destroys the plan. */
TW_API tw_status tw_gaussian(tw_context *context, const tw_image *image,
                             const tw_gaussian_options *options, const void *input, void *output);

/* Plans a convolution, runs it on host arrays and destroys the plan. */
TW_API tw_status tw_convolve(tw_context *context, const tw_image *image,
                             const tw_convolve_options *options, const void *input, void *output);

TW_END_DECLARATIONS

#endif
