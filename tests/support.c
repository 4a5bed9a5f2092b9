#include "support.h"

tw_context *device, *reference;
tw_device_info device_info = {.size = sizeof device_info};

static void **arrays;
static size_t array_count;

int open_contexts(void **state) {
  (void)state;
  OK(tw_context_create(NULL, &device));
  OK(tw_context_create(&TW_CONTEXT(.device = TW_DEVICE_REFERENCE), &reference));
  OK(tw_context_describe(device, &device_info));
  print_message("%s: %u lanes, %u threads\n", device_info.name, device_info.lanes,
                device_info.threads);
  const char *lanes = getenv("TWIDDLE_LANES");
  if (lanes) assert_int_equal(device_info.lanes, strtoul(lanes, NULL, 10));
  return 0;
}

int close_contexts(void **state) {
  (void)state;
  forget_arrays();
  tw_context_destroy(device);
  tw_context_destroy(reference);
  return 0;
}

void expect_status(tw_status got, tw_status wanted, const char *naming, const char *call) {
  if (got != wanted || (got != TW_OK && !strstr(tw_error_detail(), naming)))
    fail_msg("%s gave '%s': %s", call, tw_status_name(got), tw_error_detail());
}

uint64_t random_word(void) {
  static uint64_t state = 1;
  state = state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
  return state ^ state >> 29;
}

size_t random_below(size_t limit) { return (random_word() >> 16) % limit; }
double random_unit(void) { return ldexp((double)(random_word() >> 11), -53); }

tw_precision random_precision(void) {
  return random_below(2) && device_info.has_double ? TW_DOUBLE : TW_FLOAT;
}

void *array(size_t count, size_t size) {
  void **grown = realloc(arrays, (array_count + 1) * sizeof *arrays);
  if (!grown) abort();
  arrays = grown;
  arrays[array_count] = calloc(count ? count : 1, size);
  if (!arrays[array_count]) abort();
  return arrays[array_count++];
}

void forget_arrays(void) {
  while (array_count) free(arrays[--array_count]);
  free(arrays);
  arrays = NULL;
}

void *random_reals(size_t count, tw_precision precision) {
  void *values = array(count, precision == TW_DOUBLE ? sizeof(double) : sizeof(float));
  for (size_t i = 0; i < count; i++)
    if (precision == TW_DOUBLE)
      ((double *)values)[i] = random_unit() - 0.5;
    else
      ((float *)values)[i] = (float)(random_unit() - 0.5);
  return values;
}

double real_at(const void *values, tw_precision precision, size_t i) {
  return precision == TW_DOUBLE ? ((const double *)values)[i] : ((const float *)values)[i];
}

double relative_error(const void *got, const void *wanted, size_t count, tw_precision precision) {
  double error = 0, norm = 1e-300;
  for (size_t i = 0; i < count; i++) {
    error += pow(real_at(got, precision, i) - real_at(wanted, precision, i), 2);
    norm += pow(real_at(wanted, precision, i), 2);
  }
  return sqrt(error / norm);
}

void *run_once(tw_plan *plan, const void *first, const void *second) {
  void *output = array(tw_plan_bytes(plan, TW_OUTPUT), 1);
  assert_string_equal(tw_plan_notice(plan), ""); /* a fallback would hide a wrong kernel */
  OK(tw_run_pair(plan, first, second, output));
  tw_plan_destroy(plan);
  return output;
}
