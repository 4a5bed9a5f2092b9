#include "image/planes.h"

#include <math.h>

#include "fft/fft.h"
#include "reference/images.h"

static size_t groups(picture size) { return tw_row_groups(size.width, size.height); }

float *tw_fetch_floats(tw_plan *plan, tw_span values, size_t count) {
  float *copy = tw_plan_host(plan, count, sizeof *copy);
  return tw_plan_read(plan, values, copy, count * sizeof *copy) ? copy : NULL;
}

void tw_extract(tw_plan *plan, tw_span image, picture p, int channel, size_t shrink, tw_span plane,
                picture size) {
  if (tw_on_host(plan))
    tw_reference_extract(tw_span_host(image), p, channel, shrink, tw_span_host(plane), size);
  else
    TW_LAUNCH(plan, tw_image_kernel(plan, "extract"), groups(size), TW_SPAN(image), TW_SPAN(plane),
              TW_VALUE(p), TW_INT(channel), TW_UINT(shrink), TW_UINT(size.width),
              TW_UINT(size.height));
}

void tw_insert(tw_plan *plan, tw_span plane, size_t pitch, double gain, double bias, tw_span image,
               picture p, size_t channel) {
  if (tw_on_host(plan))
    tw_reference_insert(tw_span_host(plane), pitch, gain, bias, tw_span_host(image), p, channel);
  else
    TW_LAUNCH(plan, tw_image_kernel(plan, "insert"), groups(p), TW_SPAN(plane), TW_SPAN(image),
              TW_VALUE(p), TW_UINT(channel), TW_UINT(pitch), TW_SINGLE(gain), TW_SINGLE(bias));
}

void tw_combine(tw_plan *plan, picture size, uint32_t operation, double p, tw_span a, double q,
                tw_span b, tw_span result) {
  const size_t count = tw_area(size);
  if (tw_on_host(plan))
    tw_reference_combine(count, operation, p, tw_span_host(a), q, tw_span_host(b),
                         tw_span_host(result));
  else
    TW_LAUNCH(plan, tw_image_kernel(plan, "combine"), tw_groups(count), TW_SPAN(a), TW_SPAN(b),
              TW_SPAN(result), TW_ULONG(count), TW_UINT(operation), TW_SINGLE(p), TW_SINGLE(q));
}

static const float *taper_side(tw_plan *plan, size_t n, double taper, tw_window *window,
                               tw_span *span) {
  float *values = tw_plan_host(plan, n, sizeof *values);
  double sum = 0, squares = 0;
  for (size_t i = 0; i < n && values; i++) {
    const double inside = ((double)tw_min(i, n - 1 - i) + 0.5) / (double)n;
    values[i] = inside < taper ? (float)pow(sin(M_PI / 2 * inside / taper), 2) : 1;
    sum += values[i];
    squares += values[i] * values[i];
  }
  window->sum *= sum;
  window->squares *= squares;
  *span = tw_plan_table(plan, values, n * sizeof *values);
  return values;
}

tw_window tw_make_window(tw_plan *plan, picture size, double taper) {
  tw_window window = {.size = size, .sum = 1, .squares = 1};
  taper_side(plan, size.width, taper, &window, &window.across);
  window.host_down = taper_side(plan, size.height, taper, &window, &window.down);
  return window;
}

double tw_window_mean(tw_plan *plan, const tw_window *window, tw_span plane) {
  float *rows = tw_project(plan, plane, (tw_span){0}, window->size, window->across, 1);
  double sum = 0;
  for (size_t y = 0; y < window->size.height && rows; y++) sum += rows[y] * window->host_down[y];
  tw_plan_release(plan, rows);
  return sum / window->sum;
}

void tw_apply_window(tw_plan *plan, const tw_window *window, tw_span plane, size_t pitch,
                     double mean, tw_span padded, picture padded_size) {
  if (tw_on_host(plan))
    tw_reference_window(tw_span_host(plane), window->size, pitch, mean,
                        tw_span_host(window->across), tw_span_host(window->down),
                        tw_span_host(padded), padded_size);
  else
    TW_LAUNCH(plan, tw_image_kernel(plan, "window"), groups(padded_size), TW_SPAN(plane),
              TW_MEMORY(padded), TW_MEMORY(window->across), TW_MEMORY(window->down),
              TW_SINGLE(mean), TW_VALUE(window->size), TW_UINT(pitch), TW_UINT(padded_size.width),
              TW_UINT(padded_size.height));
}

void tw_power(tw_plan *plan, tw_span bins, size_t count, tw_span powers) {
  if (tw_on_host(plan))
    tw_reference_power(tw_span_host(bins), count, tw_span_host(powers));
  else
    TW_LAUNCH(plan, tw_image_kernel(plan, "power"), tw_groups(count), TW_MEMORY(bins),
              TW_MEMORY(powers), TW_ULONG(count));
}

void tw_unfold(tw_plan *plan, tw_span powers, picture size, bool for_show, tw_span plane) {
  if (tw_on_host(plan))
    tw_reference_unfold(tw_span_host(powers), size, for_show, tw_span_host(plane));
  else
    TW_LAUNCH(plan, tw_image_kernel(plan, "unfold"), groups(size), TW_MEMORY(powers),
              TW_MEMORY(plane), TW_UINT(size.width), TW_UINT(size.height), TW_UINT(for_show));
}

float *tw_project(tw_plan *plan, tw_span plane, tw_span weights, picture size, tw_span vectors,
                  size_t count) {
  const tw_span sums = tw_new_plane(plan, tw_plane_of(count, size.height));
  if (tw_on_host(plan))
    tw_reference_project(tw_span_host(plane), weights.memory, size, tw_span_host(vectors), count,
                         tw_span_host(sums));
  else
    TW_LAUNCH(plan, tw_image_kernel(plan, "project"), size.height, TW_SPAN(plane),
              TW_MEMORY(weights.memory ? weights : vectors), TW_MEMORY(vectors), TW_MEMORY(sums),
              TW_UINT(size.width), TW_UINT(size.height), TW_UINT(count),
              TW_UINT(weights.memory != NULL));
  float *result = tw_fetch_floats(plan, sums, count * size.height);
  tw_plan_release(plan, sums.memory);
  return result;
}

static float *row_sums(tw_plan *plan, tw_span plane, picture size, size_t strips) {
  float *inside = tw_plan_host(plan, strips * size.width, sizeof *inside);
  for (size_t x = 0; x < size.width && inside; x++)
    inside[x * strips / size.width * size.width + x] = 1;
  return tw_project(plan, plane, (tw_span){0}, size,
                    tw_plan_table(plan, inside, strips * size.width * sizeof *inside), strips);
}

float *tw_line_sums(tw_plan *plan, tw_span plane, picture size, bool columns, size_t strips) {
  if (!columns) return row_sums(plan, plane, size, strips);
  const tw_span sums = tw_new_plane(plan, tw_plane_of(size.width, strips));
  if (tw_on_host(plan))
    tw_reference_column_sums(tw_span_host(plane), size, strips, tw_span_host(sums));
  else
    TW_LAUNCH(plan, tw_image_kernel(plan, "column_sums"), tw_vector_groups(plan, size.width, 1),
              TW_MEMORY(plane), TW_MEMORY(sums), TW_UINT(size.width), TW_UINT(size.height),
              TW_UINT(strips));
  return tw_fetch_floats(plan, sums, size.width * strips);
}

void tw_add_outer_products(tw_plan *plan, tw_span plane, picture size, const float *factors,
                           size_t count) {
  const tw_span table =
      tw_plan_table(plan, factors, count * (size.width + size.height) * sizeof *factors);
  if (tw_on_host(plan))
    tw_reference_add_outer_products(tw_span_host(plane), size, factors, count);
  else
    TW_LAUNCH(plan, tw_image_kernel(plan, "add_outer_products"), groups(size), TW_MEMORY(plane),
              TW_MEMORY(table), TW_UINT(size.width), TW_UINT(size.height), TW_UINT(count));
  tw_plan_release(plan, table.memory);
}

double tw_measure_psnr(tw_plan *plan, tw_span first, picture p, tw_span second,
                       uint32_t second_type) {
  const tw_resource *mark = tw_plan_mark(plan);
  const tw_span sums = tw_new_plane(plan, tw_plane_of(1, p.height));
  if (tw_on_host(plan))
    tw_reference_row_errors(tw_span_host(first), p, tw_span_host(second), second_type,
                            tw_span_host(sums));
  else
    TW_LAUNCH(plan, tw_image_kernel(plan, "row_errors"), p.height, TW_SPAN(first), TW_SPAN(second),
              TW_MEMORY(sums), TW_VALUE(p), TW_UINT(second_type));
  const float *rows = tw_fetch_floats(plan, sums, p.height);
  double error = 0;
  for (size_t y = 0; y < p.height && rows; y++) error += rows[y];
  tw_plan_rewind(plan, mark);
  return -10 * log10(error / (double)tw_area(p) / p.channels);
}

void tw_drop_small(tw_plan *plan, tw_span values, tw_span powers, size_t count, size_t parts,
                   float least_power) {
  if (tw_on_host(plan))
    tw_reference_drop_small(tw_span_host(values), tw_span_host(powers), count, parts, least_power);
  else
    TW_LAUNCH(plan, tw_image_kernel(plan, "drop_small"), tw_groups(count * parts),
              TW_MEMORY(values), TW_MEMORY(powers), TW_ULONG(count), TW_UINT(parts),
              TW_SINGLE(least_power));
}

/* Hoare's selection. */
float tw_select(float *values, size_t count, size_t rank) {
  for (ptrdiff_t low = 0, high = (ptrdiff_t)count - 1, wanted = (ptrdiff_t)rank; low < high;) {
    const float pivot = values[low + (high - low) / 2];
    ptrdiff_t i = low, j = high;
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (values[j] > pivot) j--;
      if (i > j) break;
      const float swapped = values[i];
      values[i++] = values[j];
      values[j--] = swapped;
    }
    if (j < wanted) low = i;
    if (wanted < i) high = j;
  }
  return values[rank];
}

tw_plan *tw_real_fft_child(tw_plan *plan, picture size, size_t batch, tw_direction direction) {
  return tw_plan_child(plan, tw_fft_planner,
                       &TW_FFT(.shape = {size.height, size.width}, .batch = batch, .kind = TW_REAL,
                               .direction = direction));
}
