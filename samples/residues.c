/* A product modulo x^N + 1 and a modulus of 93 bits, as homomorphic encryption does it: each
 * polynomial is kept as its residues modulo three primes, and one plan multiplies them all. */
#include <stdio.h>
#include <twiddle/twiddle.h>

enum { N = 4096, PRIMES = 3 };
static const uint64_t primes[PRIMES] = {2013265921, 1811939329, 2113929217};
static uint64_t f[PRIMES][N], g[PRIMES][N], product[PRIMES][N];

int main(void) {
  /* f = 10^18 (1 + 2x + 3x^2 + ...), and g = 10^9 x. */
  for (size_t p = 0; p < PRIMES; p++) {
    for (size_t j = 0; j < N; j++) f[p][j] = UINT64_C(1000000000000000000) % primes[p] * (j + 1);
    g[p][1] = 1000000000;
  }
  tw_context *context;
  tw_status status = tw_context_create(NULL, &context);
  if (status == TW_OK)
    status = tw_polymul(context,
                        &TW_POLYMUL(.length = {N}, .ring = TW_NEGACYCLIC, .moduli = primes,
                                    .modulus_count = PRIMES),
                        f, g, product);
  if (status != TW_OK) fprintf(stderr, "%s\n", tw_error_detail());
  tw_context_destroy(context);

  int wrong = 0;
  for (size_t p = 0; p < PRIMES; p++)
    for (size_t j = 0; j < N; j++) {
      const uint64_t q = primes[p], shifted = f[p][(j + N - 1) % N] % q * g[p][1] % q;
      wrong += product[p][j] != (j ? shifted : q - shifted);
    }
  printf("%d of %d residues are wrong\n", wrong, PRIMES * N);
  return wrong != 0;
}
