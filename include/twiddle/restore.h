/* Restoration and compression. These plans make decisions from the data, so they wait for the
 * device as they run. What a plan reports is about its latest run, and lasts until its next. */
#ifndef TWIDDLE_RESTORE_H
#define TWIDDLE_RESTORE_H

#include <twiddle/image.h>

TW_BEGIN_DECLARATIONS

/* A signed frequency in bins: cycles across the width, and down the height. It will never grow. */
typedef struct tw_peak {
  double kx, ky;
} tw_peak;

typedef struct tw_notch_options {
  size_t size;
  const tw_peak *peaks; /* read while planning. With none, the noise is found for each image */
  size_t peak_count;
  double width; /* of each Gaussian notch given by hand, in bins; default 3 */
} tw_notch_options;
#define TW_NOTCH(...) TW_OPTIONS(tw_notch_options, __VA_ARGS__)

/* The kinds of noise that can be found, as bits. */
typedef enum tw_pattern_kind {
  TW_PATTERN_WAVES = 1, /* the same all over */
  TW_PATTERN_HALFTONE = 2,
  TW_PATTERN_VARYING = 4, /* waves that drift, or cover a part */
  TW_PATTERN_LINES = 8    /* streaks with no period */
} tw_pattern_kind;

typedef struct tw_notch_report {
  size_t size;
  const tw_peak *peaks; /* strongest first: the waves', then a pattern's. The plan owns them */
  size_t peak_count;
  uint32_t row_lines, column_lines; /* non-zero: scan lines in that direction were removed */
  uint32_t found; /* the kinds that were removed; 0 if the image came back as it was */
  uint32_t reserved;
  double pitch; /* of a halftone or a varying pattern, in pixels; else 0 */
} tw_notch_report;

typedef enum tw_lines { TW_LINES_AUTO = 0, TW_LINES_ROWS = 1, TW_LINES_COLUMNS = 2 } tw_lines;

typedef struct tw_destripe_options {
  size_t size;
  tw_lines lines; /* the way that the streaks run */
  uint32_t reserved;
} tw_destripe_options;
#define TW_DESTRIPE(...) TW_OPTIONS(tw_destripe_options, __VA_ARGS__)

typedef enum tw_deblur_method {
  TW_DEBLUR_TV = 0,     /* total variation, with unknown borders */
  TW_DEBLUR_WIENER = 1, /* likewise, with a quadratic penalty */
  TW_DEBLUR_INVERSE = 2 /* division on the image's own DFT */
} tw_deblur_method;

/* Give one of psf, sigma, turbulence, disk and motion; or none, to have the blur found for each
 * image. The psf may have any sum but 0. */
typedef struct tw_deblur_options {
  size_t size;
  const float *psf; /* packed rows, centred on element k / 2; read while planning */
  size_t psf_width, psf_height;
  double sigma;      /* a Gaussian blur */
  double turbulence; /* K in H = exp(-K D^(5/3)), with D in bins */
  double cutoff;     /* INVERSE: the width of a Gaussian low-pass, in bins; default none */
  double noise;      /* its standard deviation, with white at 1; default: estimated */
  tw_deblur_method method;
  uint32_t iterations;           /* default 16, or 9 for colour above 2 megapixels */
  double disk;                   /* the radius of a defocus */
  double motion, motion_degrees; /* a line's length, and its angle anticlockwise from the rows */
  size_t widest; /* the widest blur looked for, up to 301; the default grows with the image */
} tw_deblur_options;
#define TW_DEBLUR(...) TW_OPTIONS(tw_deblur_options, __VA_ARGS__)

typedef struct tw_deblur_report {
  size_t size;
  const float *psf; /* the kernel used, which the plan owns; NULL for none, or for turbulence */
  size_t psf_width, psf_height;
  double noise;   /* the deviation allowed for, with white at 1; 0 for the inverse method */
  uint32_t found; /* 0: no blur was given or found, and the image came back as it was */
  uint32_t reserved;
} tw_deblur_report;

typedef enum tw_inpaint_method {
  TW_INPAINT_FAST = 0,
  TW_INPAINT_BEST = 1,
  TW_INPAINT_CLASSIC = 2
} tw_inpaint_method;

#define TW_WHOLE_IMAGE UINT32_MAX

typedef struct tw_inpaint_options {
  size_t size;
  tw_inpaint_method method;
  uint32_t iterations;  /* default 20 for FAST, 30 for BEST, 50 for CLASSIC */
  uint32_t shared_mask; /* non-zero: one mask serves the whole batch */
  /* The rest are for CLASSIC. */
  tw_basis basis; /* default DFT */
  uint32_t block; /* default 8; or TW_WHOLE_IMAGE. Blocks may have up to 2048 pixels a side */
  uint32_t reserved;
  double h, mu;       /* the first difference step and descent step; default 0.5 and 1.5 */
  double alpha, beta; /* what each iteration divides those by; default 1.2 */
} tw_inpaint_options;
#define TW_INPAINT(...) TW_OPTIONS(tw_inpaint_options, __VA_ARGS__)

typedef struct tw_compress_options {
  size_t size;
  double keep;    /* the share of each channel's coefficients, above 0 and up to 1 */
  tw_basis basis; /* DCT, the default, on 8 × 8 blocks; DFT on the whole image */
  uint32_t reserved;
} tw_compress_options;
#define TW_COMPRESS(...) TW_OPTIONS(tw_compress_options, __VA_ARGS__)

/* Plans the removal of periodic noise. With no peaks given, a clean image comes back as it was. */
TW_API tw_status tw_plan_notch(tw_context *context, const tw_image *image,
                               const tw_notch_options *options, tw_plan **plan);

/* Plans the removal of streaks that have no period. Left to find their direction, it may find none,
 * and the image then comes back as it was. */
TW_API tw_status tw_plan_destripe(tw_context *context, const tw_image *image,
                                  const tw_destripe_options *options, tw_plan **plan);

/* What destripe, or notch with no peaks given, found in an item of its batch. Set the report's size
 * first. */
TW_API tw_status tw_notch_describe(const tw_plan *plan, size_t item, tw_notch_report *report);

/* Plans the removal of a blur. With none given, a sharp image comes back as it was. */
TW_API tw_status tw_plan_deblur(tw_context *context, const tw_image *image,
                                const tw_deblur_options *options, tw_plan **plan);

/* The blur and the noise of an item of a deblurring plan's batch. Set the report's size first. */
TW_API tw_status tw_deblur_describe(const tw_plan *plan, size_t item, tw_deblur_report *report);

/* Plans the reconstruction of missing pixels, in up to 4 channels. The second input is the mask: a
 * uint8_t for each pixel, non-zero where it is missing; samples that the image itself marks as
 * missing are filled too. Known pixels are kept exactly, and missing ones are never used. A mask
 * that leaves nothing is an error. */
TW_API tw_status tw_plan_inpaint(tw_context *context, const tw_image *image,
                                 const tw_inpaint_options *options, tw_plan **plan);

/* Plans dropping all but the largest coefficients. */
TW_API tw_status tw_plan_compress(tw_context *context, const tw_image *image,
                                  const tw_compress_options *options, tw_plan **plan);

/* The PSNR in dB that a compress or watermark-embedding plan left an item of its batch with. */
TW_API tw_status tw_plan_psnr(const tw_plan *plan, size_t item, double *psnr);

TW_END_DECLARATIONS

#endif
