#include "image/pictures.h"

enum { WIDTH = 203, HEIGHT = 150, AREA = WIDTH * HEIGHT };
static const tw_image grey = {.size = sizeof grey, .width = WIDTH, .height = HEIGHT};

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
  const struct CMUnitTest tests[] = {cmocka_unit_test(compression_reports_its_psnr)};
  return RUN_TESTS(tests);
}
