/* Restoration must agree with the reference, and bring back a picture whose truth is known. */
#include "image/pictures.h"

enum { WIDTH = 203, HEIGHT = 150, AREA = WIDTH * HEIGHT };
static const tw_image grey = {.size = sizeof grey, .width = WIDTH, .height = HEIGHT};

static float *add_stripes(const float *scene, tw_peak peak) {
  float *striped = array(AREA, sizeof *striped);
  for (int y = 0; y < HEIGHT; y++)
    for (int x = 0; x < WIDTH; x++)
      striped[y * WIDTH + x] =
          scene[y * WIDTH + x] +
          (float)(0.08 * sin(2 * PI * (peak.kx * x / WIDTH + peak.ky * y / HEIGHT) + 1));
  return striped;
}

static void notch_finds_stripes_between_bins(void **state) {
  const tw_peak peak = {41.37, -22.6};
  const float *scene = draw_scene(WIDTH, HEIGHT, 1), *striped = add_stripes(scene, peak);
  assert_true(psnr(CHECKED(1e-4, striped, NULL, tw_plan_notch, &grey, NULL), scene, AREA) > 60);

  tw_plan *plan;
  tw_notch_report report = {.size = sizeof report};
  OK(tw_plan_notch(device, &grey, NULL, &plan));
  OK(tw_run(plan, striped, array(AREA, sizeof(float))));
  OK(tw_notch_describe(plan, 0, &report));
  assert_int_equal(report.peak_count, 1);
  assert_true(hypot(report.peaks->kx - peak.kx, report.peaks->ky - peak.ky) < 0.01);
  tw_plan_destroy(plan);
}

static void notch_returns_a_clean_picture_bit_for_bit(void **state) {
  const float *scene = draw_scene(WIDTH, HEIGHT, 3);
  const uint8_t *levels = as_bytes(scene, (size_t)3 * AREA);
  tw_image image = TW_IMAGE(.width = WIDTH, .height = HEIGHT, .channels = 3);
  assert_memory_equal(RESULT(scene, NULL, tw_plan_notch, device, &image, NULL), scene,
                      sizeof(float) * 3 * AREA);
  image.sample = TW_SAMPLE_UINT8;
  assert_memory_equal(RESULT(levels, NULL, tw_plan_notch, device, &image, NULL), levels,
                      (size_t)3 * AREA);
}

static void notch_removes_scan_lines(void **state) {
  const float *scene = draw_scene(WIDTH, HEIGHT, 1), *offsets = random_reals(WIDTH, TW_FLOAT);
  float *lined = array(AREA, sizeof *lined);
  for (int columns = 0; columns < 2; columns++) {
    for (int i = 0; i < AREA; i++)
      lined[i] = scene[i] + 0.1F * offsets[columns ? i % WIDTH : i / WIDTH];
    assert_true(psnr(CHECKED(1e-3, lined, NULL, tw_plan_notch, &grey, NULL), scene, AREA) >
                psnr(lined, scene, AREA) + 5);
  }
}

static void notch_does_not_take_a_fence_for_scan_lines(void **state) {
  float *scene = draw_scene(WIDTH, HEIGHT, 1);
  const float *planks = random_reals(WIDTH, TW_FLOAT);
  for (int i = AREA * 2 / 5; i < AREA; i++) scene[i] += 0.2F * planks[i % WIDTH];
  assert_memory_equal(RESULT(scene, NULL, tw_plan_notch, device, &grey, NULL), scene,
                      sizeof(float) * AREA);
}

static void notch_follows_scan_lines_that_drift(void **state) {
  enum { LONG = 700, ROWS = 90, ALL = LONG * ROWS };
  const float *phases = random_reals(ROWS, TW_FLOAT), *offsets = random_reals(ROWS, TW_FLOAT);
  float *scene = random_reals(ALL, TW_FLOAT), *lined = array(ALL, sizeof *lined);
  for (int y = 0, i = 0; y < ROWS; y++)
    for (int x = 0; x < LONG; x++, i++) {
      scene[i] = 0.3F + 0.0005F * (float)x + 0.01F * scene[i];
      lined[i] = scene[i] + 0.1F * offsets[y] + 0.03F * sinf(0.012F * (float)x + 7 * phases[y]);
    }
  assert_true(psnr(CHECKED(1e-3, lined, NULL, tw_plan_notch,
                           &TW_IMAGE(.width = LONG, .height = ROWS), NULL),
                   scene, ALL) > psnr(lined, scene, ALL) + 8);
}

static void notch_leaves_a_flat_margin_flat(void **state) {
  float *striped = add_stripes(draw_scene(WIDTH, HEIGHT, 1), (tw_peak){30.3, 17.2});
  for (int i = 0; i < 8 * WIDTH; i++) striped[i] = 1;
  const float *got = CHECKED(1e-3, striped, NULL, tw_plan_notch, &grey, NULL);
  assert_true(psnr(got, striped, (size_t)7 * WIDTH) > 55);
  assert_true(psnr(got, striped, AREA) < 30);
}

/* The blurred picture is cut from a larger one, as a camera's is, so wrapping around would ring. */
static void deblurring_gains_at_the_borders_too(void **state) {
  enum { TAPS = 9, OUTER = WIDTH + TAPS - 1 };
  const float psf[TAPS] = {0.05F, 0.2F, 0.1F, 0.1F, 0.05F, 0.1F, 0.1F, 0.2F, 0.1F},
              *scene = draw_scene(OUTER, HEIGHT, 1);
  float *blurred =
      RESULT(scene, NULL, tw_plan_convolve, reference, &TW_IMAGE(.width = OUTER, .height = HEIGHT),
             &TW_CONVOLVE(.kernel = psf, .kernel_width = TAPS, .mode = TW_VALID));
  for (int i = 0; i < AREA; i++) blurred[i] += (float)(0.01 * (random_unit() - 0.5));
  for (tw_deblur_method method = TW_DEBLUR_TV; method <= TW_DEBLUR_WIENER; method++) {
    const float *got = CHECKED(1e-4, blurred, NULL, tw_plan_deblur, &grey,
                               &TW_DEBLUR(.psf = psf, .psf_width = TAPS, .method = method));
    double before[2] = {0}, after[2] = {0};
    for (int i = 0; i < AREA; i++) {
      const int x = i % WIDTH, at_border = x < TAPS || x >= WIDTH - TAPS;
      const float truth = scene[i / WIDTH * OUTER + x + TAPS / 2];
      before[at_border] += pow(blurred[i] - truth, 2);
      after[at_border] += pow(got[i] - truth, 2);
    }
    assert_true(after[0] < before[0] / 4 && after[1] < before[1] / 2);
  }
}

static void the_inverse_filter_undoes_a_cyclic_blur(void **state) {
  const float *scene = draw_scene(WIDTH, HEIGHT, 1),
              *blurred = RESULT(scene, NULL, tw_plan_gaussian, reference, &grey,
                                &TW_GAUSSIAN(.sigma = 0.7, .border = TW_BORDER_WRAP));
  assert_true(psnr(CHECKED(1e-4, blurred, NULL, tw_plan_deblur, &grey,
                           &TW_DEBLUR(.sigma = 0.7, .method = TW_DEBLUR_INVERSE)),
                   scene, AREA) > 80);
  CHECKED(1e-4, blurred, NULL, tw_plan_deblur, &grey,
          &TW_DEBLUR(.turbulence = 0.001, .method = TW_DEBLUR_INVERSE, .cutoff = 60));
  tw_plan *plan;
  REFUSED(tw_plan_deblur(device, &grey, &TW_DEBLUR(.psf = (float[]){1, -1}, .psf_width = 2), &plan),
          TW_ERROR_ARGUMENT, "sums to zero");
}

static void compression_reports_its_psnr(void **state) {
  const float *scene = draw_scene(WIDTH, HEIGHT, 1);
  for (tw_basis basis = TW_BASIS_DCT; basis <= TW_BASIS_DFT; basis++) {
    assert_true(psnr(RESULT(scene, NULL, tw_plan_compress, device, &grey,
                            &TW_COMPRESS(.keep = 1, .basis = basis)),
                     scene, AREA) > 120);
    float *got = CHECKED(1e-3, scene, NULL, tw_plan_compress, &grey,
                         &TW_COMPRESS(.keep = 0.1, .basis = basis));
    tw_plan *plan;
    double reported;
    OK(tw_plan_compress(device, &grey, &TW_COMPRESS(.keep = 0.1, .basis = basis), &plan));
    OK(tw_run(plan, scene, got));
    OK(tw_plan_psnr(plan, 0, &reported));
    tw_plan_destroy(plan);
    assert_true(reported > 25 && reported < 60 && fabs(reported - psnr(got, scene, AREA)) < 0.01);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(notch_finds_stripes_between_bins),
                                     cmocka_unit_test(notch_returns_a_clean_picture_bit_for_bit),
                                     cmocka_unit_test(notch_removes_scan_lines),
                                     cmocka_unit_test(notch_does_not_take_a_fence_for_scan_lines),
                                     cmocka_unit_test(notch_follows_scan_lines_that_drift),
                                     cmocka_unit_test(notch_leaves_a_flat_margin_flat),
                                     cmocka_unit_test(deblurring_gains_at_the_borders_too),
                                     cmocka_unit_test(the_inverse_filter_undoes_a_cyclic_blur),
                                     cmocka_unit_test(compression_reports_its_psnr)};
  return RUN_TESTS(tests);
}
