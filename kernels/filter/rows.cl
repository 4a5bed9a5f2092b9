// Rows as weighted sums of other rows: the way to fewer rows and back, for a wide Gaussian.
#pragma once

#include "image/border.cl"

// The type is a constant in each copy of this loop.
INLINE void mix(vec *sums, global const void *input, uint type, const row_mixture *m,
                global const float *weights, int first, uint x) {
  const ulong samples = m->from.width * m->from.channels;
  for (uint j = 0; j < m->sources; j++, weights += STENCIL_ROWS) {
    const int row = border_index(first + (int)j, m->from.height, m->border);
    if (row < 0) continue;
    const vec values = read_samples(input, row * samples + x, type);
    PREFETCH((global const uchar *)input + (row * samples + x) * sample_bytes(type) + 128);
    UNROLLED (int k = 0; k < STENCIL_ROWS; k++) sums[k] += values * weights[k];
  }
}

// Rows are at least a vector long, and the last vector overlaps the one before.
KERNEL mix_rows(SPAN(const uchar, input), SPAN(uchar, output), row_mixture m,
                global const float *weights, global const int *firsts, uint share) {
  OPEN(input);
  OPEN(output);
  const uint samples = m.to.width * m.to.channels, strips = (samples + share - 1) / share;
  const uint block = get_group_id(0) / strips, left = get_group_id(0) % strips * share,
             y = block * STENCIL_ROWS;
  weights += (ulong)block * m.weights_step;
  SHARE (v, (min(share, samples - left) + LANES - 1) / LANES) {
    const uint x = min(left + v * LANES, samples - LANES);
    vec sums[STENCIL_ROWS] = {0};
    if (m.from.type == SAMPLE_REAL)
      mix(sums, input, SAMPLE_REAL, &m, weights, firsts[block], x);
    else if (m.from.type == SAMPLE_UINT8)
      mix(sums, input, SAMPLE_UINT8, &m, weights, firsts[block], x);
    else
      mix(sums, input, SAMPLE_UINT16, &m, weights, firsts[block], x);
    UNROLLED (uint k = 0; k < STENCIL_ROWS; k++)
      if (y + k < m.to.height)
        write_samples(output, (ulong)(y + k) * samples + x, m.to.type,
                      within(sums[k], m.least, m.most));
  }
}
