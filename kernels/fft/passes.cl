// The kernel behind every transform and every spectral filter.
#include "fft/adjust.cl"
#include "fft/traffic.cl"

typedef struct {
  global const uint *indices;
  global const real *factors, *lane_factors;
} tables;

// Which transforms a tile holds.
typedef struct {
  uint tile, outer[2];
  ulong item;
} position;

INLINE ulong tile_start(global const pass_view *view, position at, ulong first_lane) {
  return view->offset + (view->blocked ? at.tile * view->tile : first_lane * view->lane) +
         at.outer[0] * view->outer[0] + at.outer[1] * view->outer[1] + at.item * view->item;
}

ROUTINE void run_tile(local cvec *tile, global const fft_pass *pass, tables t, position at,
                      ulong lanes, global const void *source, global void *target, bool stream,
                      lookahead *ahead) {
  const uint capacity = WIDTH(pass) * LANES;
  ulong first_lane = (ulong)at.tile * capacity;
  if (pass->overlap && first_lane + capacity > lanes) first_lane = lanes - capacity;
  const uint live = min(lanes - first_lane, (ulong)capacity);
  load_tile(tile, pass->pitch, pass->from, t.indices + pass->from.places, source,
            tile_start(&pass->from, at, first_lane), live);
  SYNC();
  fill(tile, pass, t.indices);
  SYNC();
  if (pass->tangle.pairs) untangle(tile, pass, pass->tangle, false, t.indices, t.factors);
  SYNC();
  for (uint round = 0;; round++) {
    if (pass->scalings[round].count)
      multiply_slots(tile, pass, pass->scalings[round], t.indices, t.factors, t.lane_factors,
                     at.tile, at.outer[0]);
    SYNC();
    if (round == pass->rounds) break;
    transform(tile, pass, t.factors, round, ahead);
  }
  if (pass->untangle.pairs) untangle(tile, pass, pass->untangle, true, t.indices, t.factors);
  SYNC();
  store_tile(tile, pass->pitch, pass->to, t.indices + pass->to.places, target,
             tile_start(&pass->to, at, first_lane), live,
             (real2)(t.factors[pass->gain], t.factors[pass->gain + 1]), stream);
}

INLINE position locate(global const fft_pass *pass, uint tile, uint rest) {
  const uint inner = pass->outer[0], outer = pass->outer[1];
  return (position){tile, {rest % inner, rest / inner % outer}, rest / inner / outer};
}

INLINE uint tile_count(global const fft_pass *pass, ulong lanes) {
  return (lanes + WIDTH(pass) * LANES - 1) / (WIDTH(pass) * LANES);
}

// CPU drivers give each core a run of consecutive groups, so the next tile is likely ours too.
INLINE lookahead look_to_next_tile(global const fft_pass *pass, position at,
                                   global const real *source, global const real *target,
                                   bool stream) {
  at.tile++;
  source += tile_start(&pass->from, at, (ulong)at.tile * LANES);
  target += tile_start(&pass->to, at, (ulong)at.tile * LANES);
  const uint from = pass->from.region;
  const uint to =
      stream && vector_aligned(target) && pass->to.lane % LANES == 0 ? 0 : pass->to.region;
  return plan_lookahead(from ? source : target, to ? target : source, max(from, to) * sizeof(real),
                        stage_looks(pass));
}

// With no `relay_length`, a group runs one tile of the pass. Otherwise (on a CPU) it takes whole
// transforms through that pass and the next, by way of its own part of `relay`, which stays in
// cache.
KERNEL passes(SPAN(const uchar, source), SPAN(uchar, target), global const fft_pass *pass,
              global const uint *indices, global const real *factors,
              global const real *lane_factors, local cvec *tile, ulong items, uint stream,
              global real *relay, uint relay_length) {
  OPEN(source);
  OPEN(target);
  const tables t = {indices, factors, lane_factors};
  const uint group = get_group_id(0);
#if LANES > 1
  if (relay_length) {
    const ulong all = items * pass->outer[1], groups = get_num_groups(0);
    relay += (ulong)group * relay_length;
    for (ulong i = all * group / groups; i < all * (group + 1) / groups; i++) {
      position at = locate(pass, 0, i);
      const position next = locate(pass, 0, i + 1);
      lookahead ahead =
          plan_lookahead((global const real *)source + tile_start(&pass->from, next, 0),
                         (global const real *)target + tile_start(&pass[1].to, next, 0),
                         pass->from.values * pass->lanes * sizeof(real),
                         stage_looks(pass) * tile_count(pass, pass->lanes) +
                             stage_looks(pass + 1) * tile_count(pass + 1, pass[1].lanes));
      for (at.tile = 0; at.tile < tile_count(pass, pass->lanes); at.tile++)
        run_tile(tile, pass, t, at, pass->lanes, source, relay, false, &ahead);
      for (at.tile = 0; at.tile < tile_count(pass + 1, pass[1].lanes); at.tile++)
        run_tile(tile, pass + 1, t, at, pass[1].lanes, relay, target, false, &ahead);
    }
    return;
  }
#endif
  const ulong lanes = pass->lanes ? pass->lanes : items;
  const uint tiles = tile_count(pass, lanes);
  const position at = locate(pass, group % tiles, group / tiles);
  lookahead ahead =
      look_to_next_tile(pass, at, (global const real *)source, (global const real *)target, stream);
  run_tile(tile, pass, t, at, lanes, source, target, stream, &ahead);
}
