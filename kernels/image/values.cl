// Between a user's samples and floats in which all that is missing is NaN.
#pragma once

#include "image/border.cl"

INLINE ulong load_bits(global const void *array, ulong i, uint bytes) {
  if (bytes == 1) return ((global const uchar *)array)[i];
  if (bytes == 2) return ((global const ushort *)array)[i];
  return bytes == 4 ? ((global const uint *)array)[i] : ((global const ulong *)array)[i];
}

INLINE void store_bits(global void *array, ulong i, uint bytes, ulong bits) {
  if (bytes == 1) ((global uchar *)array)[i] = bits;
  if (bytes == 2) ((global ushort *)array)[i] = bits;
  if (bytes == 4) ((global uint *)array)[i] = bits;
  if (bytes == 8) ((global ulong *)array)[i] = bits;
}

// Doubles are taken apart by hand, since a device may have none.
INLINE float from_double(ulong bits) {
  const int exponent = bits >> 52 & 0x7ff;
  const float size = exponent == 0x7ff
                         ? NAN
                         : ldexp((float)((bits & 0xfffffffffffffUL) | 1UL << 52), exponent - 1075);
  return bits >> 63 ? -size : size;
}

INLINE ulong to_double(float value) {
  const ulong sign = (ulong)(as_uint(value) >> 31) << 63;
  if (value == 0 || !isfinite(value))
    return sign | (value == 0 ? 0 : (ulong)as_uint(value) << 29 | 0x7ffUL << 52);
  int exponent;
  const ulong fraction = as_uint(frexp(value, &exponent)) & 0x7fffff;
  return sign | (ulong)(exponent + 1022) << 52 | fraction << 29;
}

INLINE bool is_signed(uint type) { return type >= SAMPLE_INT8 && type <= SAMPLE_INT32; }
INLINE bool is_real(uint type) { return type == SAMPLE_REAL || type == SAMPLE_DOUBLE; }

INLINE float value_of(ulong bits, stored_samples s) {
  const int spare = 64 - 8 * s.bytes;
  const float value = s.type == SAMPLE_REAL     ? as_float((uint)bits)
                      : s.type == SAMPLE_DOUBLE ? from_double(bits)
                      : is_signed(s.type)       ? (float)((long)(bits << spare) >> spare)
                                                : (float)bits;
  return (s.has_nodata && bits == s.nodata) || !isfinite(value) ? NAN : value / s.white;
}

// A result that would be taken for missing moves one step aside.
INLINE ulong bits_of(float value, stored_samples s) {
  value *= s.white;
  if (is_real(s.type)) {
    const ulong bits = s.type == SAMPLE_REAL ? as_uint(value) : to_double(value);
    return bits + (s.has_nodata && bits == s.nodata);
  }
  const long all = (1L << 8 * s.bytes) - 1, most = is_signed(s.type) ? all / 2 : all,
             least = most - all;
  const long level = value > least ? (value < most ? (long)rint(value) : most) : least;
  if (!s.has_nodata || (level & all) != s.nodata) return level;
  return level == most || (level > least && value < level) ? level - 1 : level + 1;
}

KERNEL widen(SPAN(const uchar, image), global float *values, ulong count, stored_samples from) {
  OPEN(image);
  EACH (i, count) values[i] = value_of(load_bits(image, i, from.bytes), from);
}

KERNEL part_gaps(global float *values, global float *gaps, ulong count) {
  EACH (i, count) {
    gaps[i] = isnan(values[i]);
    values[i] = isnan(values[i]) ? 0 : values[i];
  }
}

KERNEL narrow(SPAN(const uchar, image), global const float *results, global const float *gaps,
              SPAN(uchar, output), narrowing n) {
  OPEN(image);
  OPEN(output);
  const uint channels = n.size.channels;
  EACH_IN_ROWS (x, n.size.width * channels, 1, y, n.size.height) {
    const ulong i = y * n.size.width * channels + x;
    const long column = (long)x + n.left * (long)channels, row = (long)y + n.top;
    float result = results[i];
    if (n.weight > 0) {
      const float known = n.weight - gaps[i];
      result = known > LEAST_KNOWN * n.weight ? result * (n.weight / known) : NAN;
    }
    result = WITHIN(result, n.least, n.most);
    if (column >= 0 && column < (long)n.width * channels && row >= 0 && row < n.height) {
      const ulong bits = load_bits(image, row * n.width * channels + column, n.from.bytes);
      const float given = value_of(bits, n.from);
      // A float may not hold all of a sample's digits, so one that is not to change is copied.
      const bool stays = isnan(given) ? !n.fills_gaps : isnan(result) || result == given;
      if (stays && n.from.type == n.to.type) {
        store_bits(output, i, n.to.bytes, bits);
        continue;
      }
      result = stays ? given : result;
    }
    store_bits(output, i, n.to.bytes,
               !isnan(result) || (is_real(n.to.type) && !n.to.has_nodata) ? bits_of(result, n.to)
                                                                          : n.to.nodata);
  }
}
