// Descent on the sum of log(1 + |c|² / t²) over the DFTs c of sine-windowed blocks of SIDE pixels,
// which overlap by half.
//
// A lane takes a run of blocks along one strip of SIDE rows. Its columns are transformed once,
// though two blocks share each; the blocks are added up while still transformed; and the columns
// come back once. A run writes all but its first and last half block, so runs overlap and never
// race. Strips overlap too: the host launches the even ones and then the odd.
#ifdef __clang__
#pragma clang fp contract(fast)  // the window's products fuse with the butterflies' sums
#endif
#include "fft/butterflies.cl"
#include "restore/inpaint/runs.cl"

// The largest butterfly leaves the registers anyway, and four copies of it are slow to compile.
#if SIDE == 32 && LANES > 1
ROUTINE void DFT(cvec *v) { dft32(v); }
#else
#define DFT JOIN(dft, SIDE)
#endif

enum { MOST_CHANNELS = 4 };

// Two real columns make one complex DFT. The bins come out doubled.
INLINE void columns_forward(local cvec *tile, const runs *r, uint channel,
                            global const float *window) {
  const uint pitch = r->columns + 1;
  SHARE (pair, r->columns / 2) {
    local cvec *column = bin_row(tile, r, channel, 0) + 2 * pair;
    cvec v[SIDE];
    UNROLLED (int j = 0; j < HALF; j++) {
      const cvec a = column[j * pitch], b = column[j * pitch + 1];
      v[2 * j] = scale((cvec){a.re, b.re}, window[2 * j]);
      v[2 * j + 1] = scale((cvec){a.im, b.im}, window[2 * j + 1]);
    }
    DFT(v);
    UNROLLED (int k = 0; k < BINS; k++) {
      const cvec mirror = conjugate(v[(SIDE - k) % SIDE]);
      column[k * pitch] = add(v[k], mirror);
      column[k * pitch + 1] = times_minus_i(subtract(v[k], mirror));
    }
  }
}

// An inverse DFT is the forward one read backwards.
INLINE void columns_inverse(local cvec *tile, const runs *r, uint channel,
                            global const float *window) {
  const uint pitch = r->columns + 1;
  SHARE (pair, (r->columns - SIDE) / 2) {
    local cvec *column = bin_row(tile, r, channel, 0) + HALF + 2 * pair;
    cvec v[SIDE];
    UNROLLED (int k = 0; k < BINS; k++) {
      const cvec a = column[k * pitch], b = column[k * pitch + 1];
      v[k] = (cvec){a.re - b.im, a.im + b.re};
      if (k % HALF) v[SIDE - k] = (cvec){a.re + b.im, b.re - a.im};
    }
    DFT(v);
    UNROLLED (int j = 0; j < HALF; j++) {
      const cvec even = scale(v[(SIDE - 2 * j) % SIDE], window[2 * j]),
                 odd = scale(v[SIDE - 1 - 2 * j], window[2 * j + 1]);
      column[j * pitch] = (cvec){even.re, odd.re};
      column[j * pitch + 1] = (cvec){even.im, odd.im};
    }
  }
}

#if THREADS >= 32
INLINE void block_spectrum(cvec *v, local const cvec *row, cvec mean, global const float *window) {
  UNROLLED (int x = 0; x < SIDE; x++) v[x] = scale(subtract(row[x], mean), window[x]);
  DFT(v);
}

// A work-item takes one block of one vertical frequency. It transforms each channel twice, since
// keeping them all would spill its registers. There are no more blocks than work-items.
INLINE void shrink_side_by_side(local cvec *tile, const runs *r, local const vec *means,
                                global const float *window, float floor_power, float gain) {
  const uint blocks = r->columns / HALF - 1, at_once = THREADS / blocks, block = THREAD % blocks;
  for (uint first = 0; first < BINS; first += at_once) {
    const uint bin = min(first + THREAD / blocks, (uint)BINS - 1);
    const bool works = THREAD / blocks < min(at_once, BINS - first);
    const cvec flat = broadcast(window + SIDE + 2 * bin);
    cvec v[SIDE];
    vec weights[SIDE];
    UNROLLED (int k = 0; k < SIDE; k++) weights[k] = floor_power;
    for (uint c = 0; c < r->channels && works; c++) {
      block_spectrum(v, bin_row(tile, r, c, bin) + block * HALF,
                     scale(flat, means[c * blocks + block]), window);
      UNROLLED (int k = 0; k < SIDE; k++) weights[k] += v[k].re * v[k].re + v[k].im * v[k].im;
    }
    UNROLLED (int k = 0; k < SIDE; k++) weights[k] = floor_power * gain / weights[k];
    for (uint c = 0; c < r->channels; c++) {
      local cvec *row = bin_row(tile, r, c, bin) + block * HALF;
      if (works) {
        block_spectrum(v, row, scale(flat, means[c * blocks + block]), window);
        UNROLLED (int k = 0; k < SIDE; k++) v[k] = scale(v[k], weights[k]);
        DFT(v);
      }
      SYNC();
      if (works)
        UNROLLED (int x = 0; x < HALF; x++) row[HALF + x] = scale(v[HALF - x], window[HALF + x]);
      SYNC();
      if (works && block)
        UNROLLED (int x = 0; x < HALF; x++)
          row[x] = add_scaled(row[x], v[(SIDE - x) % SIDE], window[x]);
    }
  }
}
#endif

// One vertical frequency, block by block. A block's first half is finished once it is done.
INLINE void shrink_blocks(local cvec *tile, const runs *r, uint bin, local const vec *means,
                          global const float *window, float floor_power, float gain,
                          global const float *velocity, const runs *next,
                          global const float *image) {
  const uint blocks = r->columns / HALF - 1;
  const cvec flat = broadcast(window + SIDE + 2 * bin);
  cvec spectra[MOST_CHANNELS][SIDE], pending[MOST_CHANNELS][HALF];
  vec weights[SIDE];
  for (uint block = 0; block < blocks; block++) {
    UNROLLED (int k = 0; k < SIDE; k++) weights[k] = floor_power;
    for (uint c = 0; c < r->channels; c++) {
      local const cvec *row = bin_row(tile, r, c, bin) + block * HALF;
      prefetch_row(next, image, c, bin * blocks + block);
      const cvec mean = scale(flat, means[c * blocks + block]);
      cvec v[SIDE];
      UNROLLED (int x = 0; x < SIDE; x++) v[x] = scale(subtract(row[x], mean), window[x]);
      DFT(v);
      UNROLLED (int k = 0; k < SIDE; k++) {
        spectra[c][k] = v[k];
        weights[k] = v[k].re * v[k].re + (v[k].im * v[k].im + weights[k]);
      }
    }
    // Division is slow, so two bins share one.
    UNROLLED (int k = 0; k < SIDE; k += 2) {
      const vec first = weights[k], shared = floor_power * gain / (first * weights[k + 1]);
      weights[k] = shared * weights[k + 1];
      weights[k + 1] = shared * first;
    }
    for (uint c = 0; c < r->channels; c++) {
      local cvec *row = bin_row(tile, r, c, bin) + block * HALF;
      prefetch_row(r, velocity, c, bin * blocks + block);
      cvec v[SIDE];
      UNROLLED (int k = 0; k < SIDE; k++) v[k] = scale(spectra[c][k], weights[k]);
      DFT(v);
      UNROLLED (int x = 0; x < HALF; x++) {
        if (block) row[x] = add_scaled(pending[c][x], v[(SIDE - x) % SIDE], window[x]);
        pending[c][x] = scale(v[HALF - x], window[HALF + x]);
      }
    }
  }
}

// Adds `step` times the gradient to the velocity. `window` is the sine window w, then its DFT over
// (Σ w)²; `corners` has each run's place on the unshifted grid.
KERNEL gradient(global const float *image, global float *velocity, picture p,
                global const int2 *corners, uint first_run, uint run_count, uint columns,
                int shift_x, int shift_y, global const float *window, float threshold, float step,
                local cvec *tile) {
  const uint first = get_group_id(0) * LANES, blocks = columns / HALF - 1;
  runs r, next;
  find_runs(&r, p, columns, corners + first_run, first, run_count, (int2)(shift_x, shift_y));
  find_runs(&next, p, columns, corners + first_run, first + LANES, run_count,
            (int2)(shift_x, shift_y));
  local vec *means = part_at(tile, 2 * p.channels * BINS * (columns + 1));
  for (uint c = 0; c < p.channels; c++) {
    load_pixels(tile, &r, image, c);
    SYNC();
    columns_forward(tile, &r, c, window);
    SYNC();
    SHARE (block, blocks) {
      vec sum = 0;
      UNROLLED (int x = 0; x < SIDE; x++)
        sum += bin_row(tile, &r, c, 0)[block * HALF + x].re * window[x];
      means[c * blocks + block] = sum;
    }
  }
  SYNC();
  const float doubled_floor = 2 * threshold * HALF;
  const float floor_power = doubled_floor * doubled_floor * p.channels,
              gain = step / (2 * SIDE * SIDE);
#if THREADS >= 32
  shrink_side_by_side(tile, &r, means, window, floor_power, gain);
#else
  SHARE (bin, BINS)
    shrink_blocks(tile, &r, bin, means, window, floor_power, gain, velocity, &next, image);
#endif
  SYNC();
  for (uint c = 0; c < p.channels; c++) {
    columns_inverse(tile, &r, c, window);
    SYNC();
    add_pixels(tile, &r, velocity, c);
  }
}

// Moves the missing pixels in the listed stretches (first pixel, count), and leaves the velocity
// with its momentum for the next iteration. `at_rest` only clears it.
KERNEL advance(global float *image, global float *velocity, global const uchar *missing, picture p,
               global const ulong2 *stretches, float momentum, uint at_rest) {
  const ulong2 stretch = stretches[get_group_id(0)];
  const uint count = stretch.y;
  missing += stretch.x;
  for (uint c = 0; c < p.channels; c++) {
    const ulong start = (ulong)c * p.width * p.height + stretch.x;
    SHARE (i, count) {
      const float speed = velocity[start + i], kept = missing[i] && !at_rest ? speed : 0;
      image[start + i] += kept;
      velocity[start + i] = momentum * kept;
    }
  }
}
