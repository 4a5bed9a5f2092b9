// Between an image and a view's planes; host/restore/notch/steps.h describes each step.
#pragma once

#include "image/border.cl"
#include "restore/notch/views.h"

INLINE ulong first_sample(notch_view view, ulong x, ulong y) {
  return (view.transposed ? x * view.image.width + y : y * view.image.width + x) *
         view.image.channels;
}

// Colour planes are made of differences between channels, so that they are exactly 0 for grey.
KERNEL load_view(SPAN(const uchar, image), global const float *mix, global float *planes,
                 notch_view view) {
  OPEN(image);
  const rectangle part = view.part;
  const uint channels = view.image.channels, type = view.image.type;
  const float white = white_level(type), mean = mix[0] * white, unit = 1 / white;
  for (uint c = 0; c < view.planes; c++) {
    global const float *shares = mix + 1 + c * channels;
    const float whole = c ? 0 : shares[0] * channels;
    EACH_IN_ROWS (x, part.width, 1, y, part.height) {
      const ulong at = first_sample(view, part.left + x, part.top + y);
      const float first = read_sample(image, at, type);
      float sum = (first - mean) * whole;
      for (uint k = 1; k < channels; k++)
        sum += (read_sample(image, at + k, type) - first) * shares[k];
      planes[(c * part.height + y) * part.width + x] = sum * unit;
    }
  }
}

KERNEL store_view(SPAN(const uchar, image), global const float *unmix, global const float *noise,
                  SPAN(uchar, output), notch_view view, rectangle own, uint type) {
  OPEN(image);
  OPEN(output);
  const rectangle part = view.part;
  const uint channels = view.image.channels;
  const ulong area = (ulong)part.width * part.height;
  const float white = white_level(type), gain = white / white_level(view.image.type);
  EACH_IN_ROWS (x, own.width, 1, y, own.height) {
    const ulong at = first_sample(view, own.left + x, own.top + y);
    global const float *here =
        noise + (own.top - part.top + y) * part.width + own.left - part.left + x;
    for (uint k = 0; k < channels; k++) {
      float sum = 0;
      for (uint c = 0; c < view.planes; c++) sum += here[c * area] * unmix[c * channels + k];
      write_sample(output, at + k, type,
                   read_sample(image, at + k, view.image.type) * gain - sum * white);
    }
  }
}

KERNEL add_residue(global const float *tones, global const float *pattern, SPAN(const float, table),
                   SPAN(float, noise), ulong count, residue_axes axes) {
  OPEN(table);
  OPEN(noise);
  EACH (i, count) {
    float tone = (tones[i] - axes.least_tone) * axes.tone_scale,
          level = (pattern[i] - axes.least_level) * axes.level_scale;
    tone = tone > 0 ? (tone < RESIDUE_TONES - 1.001f ? tone : RESIDUE_TONES - 1.001f) : 0;
    level = level > 0 ? (level < RESIDUE_LEVELS - 1.001f ? level : RESIDUE_LEVELS - 1.001f) : 0;
    global const float *cell = table + (int)tone * RESIDUE_LEVELS + (int)level;
    const float down = tone - (int)tone, across = level - (int)level;
    const float left = cell[0] + down * (cell[RESIDUE_LEVELS] - cell[0]),
                right = cell[1] + down * (cell[RESIDUE_LEVELS + 1] - cell[1]);
    noise[i] += left + across * (right - left);
  }
}
