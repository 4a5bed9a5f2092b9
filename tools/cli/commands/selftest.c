/* Each family of kernels against the reference, on small seeded inputs. */
#include <math.h>
#include <stdlib.h>

#include "cli/engine.h"
#include "cli/json.h"
#include "cli/report.h"
#include "devices.h"

enum { WIDTH = 160, HEIGHT = 130 };

typedef enum { FLOAT_NOISE, DOUBLE_NOISE, WORDS, PICTURE, STRIPES, MASK } input_kind;

static const tw_image image = {.size = sizeof image, .width = WIDTH, .height = HEIGHT};

#define PLANNER(name)                                                               \
  static tw_status name(tw_context *context, const void *options, tw_plan **plan) { \
    return tw_plan_##name(context, options, plan);                                  \
  }
#define IMAGE_PLANNER(name)                                                         \
  static tw_status name(tw_context *context, const void *options, tw_plan **plan) { \
    return tw_plan_##name(context, &image, options, plan);                          \
  }

// clang-format off
PLANNER(fft) PLANNER(dct) PLANNER(shift) PLANNER(pointwise)
PLANNER(polymul) PLANNER(ntt) PLANNER(modmul) PLANNER(bigmul)
IMAGE_PLANNER(gaussian) IMAGE_PLANNER(bandpass) IMAGE_PLANNER(notch) IMAGE_PLANNER(deblur)
IMAGE_PLANNER(compress) IMAGE_PLANNER(inpaint) IMAGE_PLANNER(watermark_embed) IMAGE_PLANNER(watermark_detect)

static tw_status large_gaussian(tw_context *context, const void *options, tw_plan **plan) {
  return tw_plan_gaussian(context, &TW_IMAGE(.width = 1400, .height = 900, .channels = 2), options, plan);
}

typedef struct {
  const char *name;
  planner plan;
  const void *options;
  input_kind input;
  double tolerance;
} trial;

static const trial trials[] = {
    {"fft, mixed radices", fft, &TW_FFT(.shape = {2 * 3 * 5 * 7}, .batch = 19), FLOAT_NOISE, 8e-7},
    {"fft, power of two", fft, &TW_FFT(.shape = {1024}, .batch = 3), FLOAT_NOISE, 8e-7},
    {"fft, large batch", fft, &TW_FFT(.shape = {256}, .batch = 4096), FLOAT_NOISE, 8e-7},
    {"fft, prime", fft, &TW_FFT(.shape = {1009}, .batch = 3), FLOAT_NOISE, 8e-7},
    {"fft, long prime", fft, &TW_FFT(.shape = {100003}), FLOAT_NOISE, 8e-7},
    {"fft, 2D real", fft, &TW_FFT(.shape = {45, 66}, .kind = TW_REAL), FLOAT_NOISE, 8e-7},
    {"fft, double", fft, &TW_FFT(.shape = {1000}, .precision = TW_DOUBLE), DOUBLE_NOISE, 2e-15},
    {"dct", dct, &TW_DCT(.shape = {24, 35}), FLOAT_NOISE, 8e-7},
    {"shift", shift, &TW_SHIFT(.shape = {9, 14}), FLOAT_NOISE, 0},
    {"pointwise", pointwise, &TW_POINTWISE(.length = 999), FLOAT_NOISE, 8e-7},
    {"polymul, tiny", polymul, &TW_POLYMUL(.length = {4}, .batch = 33, .modulus = 17), WORDS, 0},
    {"polymul, 3329", polymul, &TW_POLYMUL(.length = {256}, .batch = 9, .modulus = 3329, .ring = TW_NEGACYCLIC), WORDS, 0},
    {"polymul, 2^64", polymul, &TW_POLYMUL(.length = {512}, .batch = 9, .modulus_log2 = 64, .ring = TW_NEGACYCLIC), WORDS, 0},
    {"polymul, Goldilocks", polymul, &TW_POLYMUL(.length = {256}, .batch = 9, .modulus = TW_GOLDILOCKS, .ring = TW_NEGACYCLIC), WORDS, 0},
    {"polymul, residues", polymul, &TW_POLYMUL(.length = {256}, .moduli = (const uint64_t[]){7681, 12289}, .modulus_count = 2, .ring = TW_NEGACYCLIC), WORDS, 0},
    {"ntt", ntt, &TW_NTT(.length = 256, .modulus = 1152921504606830593, .ring = TW_NEGACYCLIC), WORDS, 0},
    {"modmul", modmul, &TW_MODMUL(.length = 999, .modulus = UINT64_MAX), WORDS, 0},
    {"bigmul", bigmul, &TW_BIGMUL(.limbs = {20000, 7000}), WORDS, 0},
    {"gaussian, direct", gaussian, &TW_GAUSSIAN(.sigma = 1.5), PICTURE, 2e-5},
    {"gaussian, by fft", gaussian, &TW_GAUSSIAN(.sigma = 9, .method = TW_FILTER_FFT), PICTURE, 2e-5},
    {"gaussian, large", large_gaussian, &TW_GAUSSIAN(.sigma = 2, .method = TW_FILTER_FFT), FLOAT_NOISE, 2e-5},
    {"bandpass", bandpass, &TW_BANDPASS(.high = 0.21), PICTURE, 2e-5},
    {"notch", notch, NULL, STRIPES, 1e-4},
    {"deblur", deblur, &TW_DEBLUR(.sigma = 1.2), PICTURE, 1e-3},
    {"compress", compress, &TW_COMPRESS(.keep = 0.2), PICTURE, 1e-3},
    {"inpaint, fast", inpaint, NULL, PICTURE, 1e-3},
    {"inpaint, classic", inpaint, &TW_INPAINT(.method = TW_INPAINT_CLASSIC, .iterations = 5), PICTURE, 1e-3},
    {"watermark embed", watermark_embed, &TW_WATERMARK(.key = "key", .key_bytes = 3), PICTURE, 1e-4},
    {"watermark detect", watermark_detect, &TW_WATERMARK(.key = "key", .key_bytes = 3), PICTURE, 1e-2},
};
// clang-format on

static uint64_t random_word(void) {
  static uint64_t state = 1;
  state = state * UINT64_C(6364136223846793005) + 1;
  return state ^ state >> 31;
}

static double noise(void) { return ldexp((double)random_word(), -64) - 0.5; }

static void *make_input(size_t size, input_kind kind) {
  void *data = allocate(size, 1);
  if (!data) return NULL;
  if (kind == WORDS)
    for (size_t i = 0; i < size; i++) ((uint8_t *)data)[i] = (uint8_t)(random_word() >> 32);
  else if (kind == DOUBLE_NOISE)
    for (size_t i = 0; i < size / sizeof(double); i++) ((double *)data)[i] = noise();
  else if (kind == FLOAT_NOISE)
    for (size_t i = 0; i < size / sizeof(float); i++) ((float *)data)[i] = (float)noise();
  else if (kind == MASK)
    for (size_t i = 0; i < size; i++) ((uint8_t *)data)[i] = noise() > 0;
  else
    for (int y = 0; y < HEIGHT; y++)
      for (int x = 0; x < WIDTH; x++)
        ((float *)data)[y * WIDTH + x] =
            (float)((hypot(x - 70, y - 60) < 40 ? 0.7 : 0.3) + 0.05 * noise() +
                    (kind == STRIPES ? 0.1 * sin(0.9 * x + 0.4 * y) : 0));
  return data;
}

/* NaN, with a failure, if it could not run. */
static double measure(const trial *t) {
  tw_plan *plan;
  if (!succeeded(t->plan(engine_context(false), t->options, &plan))) return NAN;
  const size_t second_bytes = tw_plan_bytes(plan, TW_SECOND),
               output_bytes = tw_plan_bytes(plan, TW_OUTPUT);
  void *first = make_input(tw_plan_bytes(plan, TW_FIRST), t->input);
  void *second =
      second_bytes ? make_input(second_bytes, t->input == PICTURE ? MASK : t->input) : NULL;
  void *got = first && (second || !second_bytes) ? allocate(output_bytes, 1) : NULL;
  void *wanted = got && succeeded(tw_run_pair(plan, first, second, got))
                     ? compute_reference(&(computation){t->plan, t->options, 0, first, second})
                     : NULL;
  const double error = wanted ? difference(got, wanted, output_bytes,
                                           t->input == WORDS          ? EXACT
                                           : t->input == DOUBLE_NOISE ? DOUBLES
                                                                      : FLOATS)
                              : NAN;
  if (wanted) set_failure("differs from the reference");
  tw_plan_destroy(plan);
  free(first);
  free(second);
  free(got);
  free(wanted);
  return error;
}

static void print_trial(const trial *t, double error, bool passed) {
  if (settings.json) {
    fputs("{\"test\": ", stdout);
    json_string(stdout, t->name);
    json_truth(stdout, "ok", passed);
    json_text(stdout, "device", engine_device()->name);
    json_number(stdout, "check_error", error);
    json_number(stdout, "tolerance", t->tolerance);
    if (!passed) json_text(stdout, "error", failure());
    puts("}");
  } else {
    printf("%-20s error %-8.1e allowed %-6.0e %s%s\n", t->name, error, t->tolerance,
           passed ? "ok" : "FAILED: ", passed ? "" : failure());
  }
  fflush(stdout);
}

static bool run_trials(void) {
  size_t failed = 0;
  for (const trial *t = trials; t < trials + COUNT(trials); t++) {
    if (t->input == DOUBLE_NOISE && !engine_device()->has_double) continue;
    const double error = measure(t);
    failed += !(error <= t->tolerance);
    print_trial(t, error, error <= t->tolerance);
  }
  if (!failed && !settings.json) puts("All passed.");
  return !failed ||
         fail("%zu of the tests failed; please report it, with all that was printed", failed);
}

static int run(void) {
  const int opened = engine_open();
  if (opened != EXIT_DONE) return opened;
  if (engine_device()->kind == TW_DEVICE_REFERENCE) {
    set_failure("selftest needs an OpenCL device to compare with the reference");
    return complain(EXIT_NO_DEVICE);
  }
  if (!settings.json) printf("twiddle %s on %s\n", tw_version(), SYSTEM_NAME);
  if (!settings.json) print_device(engine_device());
  const bool ok = run_trials();
  engine_close();
  return ok ? EXIT_DONE : complain(EXIT_INPUT_FAILED);
}

const command selftest_command = {.name = "selftest",
                                  .summary = "Check each family of kernels against the reference",
                                  .example = "selftest --device gpu",
                                  .run = run};
