// Element-wise products modulo any q.
#include "poly/words.cl"

KERNEL modmul(SPAN(const uchar, first), SPAN(const uchar, second), SPAN(uchar, output),
              global const poly_pass *pass, ulong items) {
  OPEN(first);
  OPEN(second);
  OPEN(output);
  const poly_array array = pass->first;
  const poly_modulus q = pass->modulus;
  EACH_IN_ROWS (k, array.length, LANES, item, items) {
    const ulong at = item * array.step + k;
    const int live = array.length - k;
    wvec words[] = {read_words(first, at, array.type, live),
                    read_words(second, pass->shared ? k : at, array.type, live)};
    admit(words, 2, &array, q, 0);
    write_words(output, at, array.type, live,
                modulo(add_product((wide){0, 0}, words[0], words[1]), q));
  }
}
