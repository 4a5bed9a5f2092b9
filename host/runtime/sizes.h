/* Arithmetic on sizes. Sums and products saturate, so one comparison at the end finds overflow. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define TW_COUNT(array) (sizeof(array) / sizeof *(array))
#define TW_MIB ((size_t)1 << 20)

static inline size_t tw_min(size_t a, size_t b) { return a < b ? a : b; }
static inline size_t tw_max(size_t a, size_t b) { return a > b ? a : b; }
static inline size_t tw_or(size_t given, size_t fallback) { return given ? given : fallback; }
static inline size_t tw_sum(size_t a, size_t b) { return a > SIZE_MAX - b ? SIZE_MAX : a + b; }
static inline size_t tw_product(size_t a, size_t b) {
  return b && a > SIZE_MAX / b ? SIZE_MAX : a * b;
}
static inline size_t tw_divide_up(size_t a, size_t b) { return a / b + (a % b != 0); }
static inline size_t tw_round_up(size_t a, size_t b) { return tw_product(tw_divide_up(a, b), b); }
static inline bool tw_is_power_of_two(uint64_t n) { return n && !(n & (n - 1)); }

/* The least k with 2^k >= n. */
static inline unsigned tw_log2_up(uint64_t n) {
  return n <= 1 ? 0 : 64 - (unsigned)__builtin_clzll(n - 1);
}
