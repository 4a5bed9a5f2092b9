/* The heart of lattice cryptography: a matrix of polynomials times a vector of them, modulo
 * x^256 + 1 and 3329. Here u = A (A s), and A s never leaves the device.
 *
 * Twiddle is not constant-time, and rand() is no source of secrets: this shows the arithmetic only.
 */
#include <stdio.h>
#include <stdlib.h>
#include <twiddle/twiddle.h>

enum { N = 256, Q = 3329, RANK = 3 };
static int32_t a[RANK][RANK][N], s[RANK][N], u[RANK][N];

static void check(tw_status status) {
  if (status == TW_OK) return;
  fprintf(stderr, "%s\n", tw_error_detail());
  exit(1);
}

static void multiply_on_device(void) {
  tw_context *context;
  tw_buffer *matrix, *vector, *product;
  tw_plan *plan;
  check(tw_context_create(NULL, &context));
  check(tw_buffer_wrap(context, a, sizeof a, &matrix));
  check(tw_buffer_create(context, sizeof s, &vector));
  check(tw_buffer_create(context, sizeof s, &product));
  check(tw_buffer_write(vector, 0, sizeof s, s));

  /* Each row is a sum of RANK products with the one vector, and takes one inverse transform. */
  check(tw_plan_polymul(
      context,
      &TW_POLYMUL(.length = {N}, .ring = TW_NEGACYCLIC, .modulus = Q, .type = {TW_INT32, TW_INT32},
                  .batch = RANK, .terms = RANK, .shared_second = 1),
      &plan));
  check(tw_execute_pair(plan, matrix, vector, product));
  check(tw_execute_pair(plan, matrix, product, vector));
  check(tw_buffer_read(vector, 0, sizeof u, u));
  printf("route: %s\n", tw_plan_method(plan));

  tw_plan_destroy(plan);
  tw_buffer_destroy(matrix);
  tw_buffer_destroy(vector);
  tw_buffer_destroy(product);
  tw_context_destroy(context);
}

static int32_t coefficient_by_hand(int32_t vector[RANK][N], int row, int k) {
  int64_t sum = 0;
  for (int column = 0; column < RANK; column++)
    for (int j = 0; j < N; j++)
      sum += (int64_t)a[row][column][j] *
             (j <= k ? vector[column][k - j] : -vector[column][N + k - j]);
  return (int32_t)((sum % Q + Q) % Q);
}

int main(void) {
  for (int i = 0; i < RANK * N; i++) {
    s[i / N][i % N] = rand() % 5 - 2;
    for (int row = 0; row < RANK; row++) a[row][i / N][i % N] = rand() % Q;
  }
  multiply_on_device();

  static int32_t t[RANK][N];
  int wrong = 0;
  for (int i = 0; i < RANK * N; i++) t[i / N][i % N] = coefficient_by_hand(s, i / N, i % N);
  for (int i = 0; i < RANK * N; i++)
    wrong += u[i / N][i % N] != coefficient_by_hand(t, i / N, i % N);
  printf("%d of %d coefficients differ from the schoolbook's\n", wrong, RANK * N);
  return wrong != 0;
}
