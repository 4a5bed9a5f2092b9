// A smooth fill of unknown pixels: sums and counts go up a pyramid, and means come back down.
// A level is its channels' planes and then the plane of counts; level 0 has the mask instead.
#include "image/border.cl"

KERNEL seed(SPAN(const uchar, image), global const uchar *unknown, global float *planes, picture p,
            uint channels) {
  OPEN(image);
  const ulong area = (ulong)p.width * p.height;
  const float white = white_level(p.type);
  for (uint c = 0; c < channels; c++)
    EACH (i, area) {
      const float value = read_sample(image, i * p.channels + c, p.type) / white;
      planes[c * area + i] = unknown[i] ? 0 : value;
    }
}

KERNEL halve(global const float *fine, global const uchar *unknown, global float *coarse, picture p,
             uint is_first) {
  const uint width = (p.width + 1) / 2, height = (p.height + 1) / 2;
  const ulong area = (ulong)p.width * p.height;
  for (uint c = 0; c <= p.channels; c++)
    EACH_IN_ROWS (x, width, 1, y, height) {
      float sum = 0;
      UNROLLED (uint i = 0; i < 4; i++) {
        const ulong column = 2 * x + i % 2, row = 2 * y + i / 2, at = row * p.width + column;
        if (column < p.width && row < p.height)
          sum += is_first && c == p.channels ? !unknown[at] : fine[c * area + at];
      }
      coarse[(c * height + y) * width + x] = sum;
    }
}

// An unknown pixel takes the 3 × 3 mean of the level above, doubled in size.
KERNEL refine(global float *fine, global const uchar *unknown, global const float *coarse,
              picture p, uint is_first, uint is_top) {
  const uint width = (p.width + 1) / 2, height = (p.height + 1) / 2;
  const ulong area = (ulong)p.width * p.height;
  EACH_IN_ROWS (x, p.width, 1, y, p.height) {
    const ulong at = y * p.width + x;
    const float count = is_first ? !unknown[at] : fine[p.channels * area + at];
    const uint beside = x % 2 ? min((uint)x / 2 + 1, width - 1) : max((uint)x / 2, 1u) - 1;
    const uint next = y % 2 ? min((uint)y / 2 + 1, height - 1) : max((uint)y / 2, 1u) - 1;
    for (uint c = 0; c < p.channels && count != 1; c++) {
      global const float *near = coarse + (c * height + y / 2) * width,
                         *far = coarse + ((ulong)c * height + next) * width;
      if (count > 0)
        fine[c * area + at] /= count;
      else if (!is_top)
        fine[c * area + at] = (4 * near[x / 2] + 2 * (near[beside] + far[x / 2]) + far[beside]) / 9;
    }
  }
}

// The planes where pixels are missing, and the image itself elsewhere.
KERNEL merge(SPAN(const uchar, original), SPAN(const uchar, missing), global const float *planes,
             SPAN(uchar, image), picture p, uint type) {
  OPEN(original);
  OPEN(missing);
  OPEN(image);
  const ulong area = (ulong)p.width * p.height;
  const float white = white_level(type), known_white = white_level(p.type);
  for (uint c = 0; c < p.channels; c++)
    EACH (i, area) {
      const float known = read_sample(original, i * p.channels + c, p.type),
                  found = planes[c * area + i];
      write_sample(image, i * p.channels + c, type,
                   missing[i]       ? found * white
                   : type == p.type ? known
                                    : known / known_white * white);
    }
}
