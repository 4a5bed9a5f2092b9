#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "cli/arrays.h"
#include "cli/json.h"
#include "cli/polynomial_file.h"

static tw_ring ring;
static modulus q;
static uint32_t sum;

static bool parse_modulus(const option *self, const char *text) {
  const bool is_power = !strncmp(text, "2^", 2);
  const char *rest = scan_whole(is_power ? text + 2 : text, &q.value);
  q.given = rest && !*rest && (is_power ? q.value >= 1 && q.value <= 64 : q.value >= 2);
  if (q.given && is_power) q.value = UINT64_C(2) << (q.value - 1);
  if (!strcmp(text, "18446744073709551616")) q = (modulus){true, 0};
  return q.given ||
         fail("%s takes a number from 2 to 2^64, in decimal or as 2^k, not '%s'", self->name, text);
}

/* Knowing it lets the plan take fewer primes. */
static uint64_t largest_magnitude(const npy_array *array) {
  uint64_t largest = 1;
  for (size_t i = 0; i < array->count; i++) {
    const uint64_t word = npy_word(array, i),
                   size = array->kind == 'i' && word >> 63 ? -word : word;
    if (size > largest) largest = size;
  }
  return largest;
}

static bool unify_reals(npy_array *a, npy_array *b) {
  if (a->kind != 'f' && b->kind != 'f') return true;
  const size_t size =
      a->kind == b->kind && a->item_bytes == b->item_bytes ? a->item_bytes : sizeof(double);
  return npy_convert(a, 'f', size) && npy_convert(b, 'f', size);
}

static bool repeat(polynomials *lone, size_t count) {
  const size_t size = lone->length * lone->array.item_bytes;
  char *copies = allocate(count, size);
  if (!copies) return false;
  for (size_t i = 0; i < count; i++) memcpy(copies + i * size, lone->array.data, size);
  free(lone->array.data);
  lone->array.data = copies;
  lone->count = count;
  return true;
}

static npy_array describe_product(const polynomials *a, const polynomials *b) {
  const size_t length = ring == TW_LINEAR ? a->length + b->length - 1 : a->length,
               count = sum ? 1 : a->count;
  const bool batched = !sum && (a->array.rank > 1 || b->array.rank > 1),
             real = a->array.kind == 'f';
  const bool narrow = a->array.item_bytes == 4 && b->array.item_bytes == 4 &&
                      (real || (q.value && q.value <= UINT64_C(1) << 32));
  return (npy_array){.rank = batched ? 2 : 1,
                     .shape = {batched ? count : length, length},
                     .count = count * length,
                     .kind = (char)(real      ? 'f'
                                    : q.given ? 'u'
                                              : 'i'),
                     .item_bytes = narrow ? 4 : 8};
}

static tw_status plan_products(tw_context *context, const void *options, tw_plan **plan) {
  return tw_plan_polymul(context, options, plan);
}

static void note_method(const tw_plan *plan, void *json) {
  json_text(json, "method", tw_plan_method(plan));
}

/* If one of them is a lone polynomial, it is `b`. */
static bool multiply(task *t, polynomials *a, polynomials *b) {
  if (!unify_reals(&a->array, &b->array) || (sum && b->count < a->count && !repeat(b, a->count)))
    return false;
  npy_array product = describe_product(a, b);
  tw_polymul_options options =
      TW_POLYMUL(.length = {a->length, b->length}, .batch = sum ? 1 : a->count,
                 .terms = sum ? a->count : 1, .modulus = q.value,
                 .modulus_log2 = q.given && !q.value ? 64 : 0, .ring = ring,
                 .type = {coefficient_type(&a->array), coefficient_type(&b->array)},
                 .shared_second = b->count < a->count);
  if (product.kind == 'i') {
    options.largest[0] = largest_magnitude(&a->array);
    options.largest[1] = largest_magnitude(&b->array);
  }
  const computation work = {plan_products, &options,    sizeof options, a->array.data,
                            b->array.data, note_method, t->json};
  const number_type type = product.kind != 'f' ? EXACT : product.item_bytes == 4 ? FLOATS : DOUBLES;
  product.data = a->count ? compute_checked(t, &work, type,
                                            type == EXACT    ? 0
                                            : type == FLOATS ? 1e-5
                                                             : 1e-13)
                          : allocate_zeros(product.count, product.item_bytes);
  const bool as_array = t->output && !strcasecmp(output_extension(t), "npy");
  const bool ok = product.data &&
                  (npy_require_finite(&product) || fail("the product overflows its type")) &&
                  write_output(t, as_array ? write_array : write_polynomial_text, &product);
  free(product.data);
  return ok;
}

static bool process(task *t) {
  polynomials a, b = {0};
  bool ok = read_polynomials(t->input, q, &a);
  if (ok && !(ok = read_polynomials(t->second, q, &b))) t->culprit = t->second;
  if (ok && ring != TW_LINEAR && a.length != b.length)
    ok = fail("its polynomials have length %zu and those of %s have %zu; a ring needs them equal",
              a.length, t->second, b.length);
  ok = ok &&
       require_matching_batches(t, (size_t[]){a.count, b.count},
                                (const size_t *[]){a.lines, b.lines}) &&
       (a.count == 1 && b.count != 1 ? multiply(t, &b, &a) : multiply(t, &a, &b));
  free_polynomials(&a);
  free_polynomials(&b);
  return ok;
}

const command polymul_command = {
    .name = "polymul",
    .summary = "Multiply batches of polynomials exactly",
    .example = "polymul a.txt b.txt --ring negacyclic --mod 3329",
    .options =
        (const option[]){
            {"--ring", "linear|cyclic|negacyclic", "as they are, modulo x^n - 1, or modulo x^n + 1",
             parse_choice, &ring},
            {"--mod", "Q", "reduce the coefficients; in decimal, or as 2^k", parse_modulus},
            {"--sum", NULL, "add the batch's products", parse_flag, &sum},
            {0}},
    .traits = READS_PAIR,
    .process = process};
