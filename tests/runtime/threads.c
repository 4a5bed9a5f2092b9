/* Eight threads make the process's first call at once, and then run plans of their own: each on its
 * own context, and all on a shared one. */
#include <pthread.h>

#include "support.h"

enum { THREADS = 8, LONGEST = 200 };
static pthread_barrier_t together;
static tw_context *contexts[THREADS];

/* The transform of a constant is an impulse. */
static bool transforms_rightly(tw_context *context, size_t n) {
  float x[2 * LONGEST] = {0}, y[2 * LONGEST];
  for (size_t i = 0; i < 2 * n; i++) x[i] = (float)n;
  bool right = tw_fft(context, &TW_FFT(.shape = {n}, .norm = TW_NORM_FORWARD), x, y) == TW_OK;
  for (size_t i = 0; i < 2 * n && right; i++) right = fabsf(y[i] - (i < 2 ? (float)n : 0)) < 1e-3;
  return right;
}

static void *work(void *slot) {
  tw_context **own = slot;
  const size_t number = (size_t)(own - contexts);
  pthread_barrier_wait(&together);
  bool right = tw_context_create(NULL, own) == TW_OK;
  pthread_barrier_wait(&together);
  for (size_t round = 0; round < 30 && right; round++)
    right = transforms_rightly(round % 2 ? *own : contexts[0],
                               tw_next_fast_length(2 + 20 * number + round));

  char wanted[32];
  snprintf(wanted, sizeof wanted, "cannot be %zu", 50 + number);
  tw_plan_fft(*own, &TW_FFT(.shape = {4}, .norm = 50 + number), &(tw_plan *){NULL});
  pthread_barrier_wait(&together);
  return right && strstr(tw_error_detail(), wanted) ? slot : NULL;
}

static void threads_start_together_and_keep_their_own_errors(void **state) {
  pthread_t threads[THREADS];
  pthread_barrier_init(&together, NULL, THREADS);
  for (int i = 0; i < THREADS; i++)
    assert_false(pthread_create(threads + i, NULL, work, contexts + i));
  for (int i = 0; i < THREADS; i++) {
    void *result;
    assert_false(pthread_join(threads[i], &result));
    assert_non_null(result);
  }
  for (int i = 0; i < THREADS; i++) tw_context_destroy(contexts[i]);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(threads_start_together_and_keep_their_own_errors)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
