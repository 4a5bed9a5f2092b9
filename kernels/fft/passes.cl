// The kernel behind every kind of transform and every spectral filter. A group runs one tile.
#include "fft/pass.cl"

// CPU drivers give each core a run of consecutive groups, so the next tile is likely ours too.
INLINE void look_to_next_tile(lookahead *ahead, global const fft_pass *pass, position at,
                              global const real *source, global const real *target, bool stream) {
#if LANES > 1
  at.tile++;
  source += tile_start(&pass->from, at, (ulong)at.tile * LANES);
  target += tile_start(&pass->to, at, (ulong)at.tile * LANES);
  const uint from = pass->from.region;
  const uint to =
      stream && vector_aligned(target) && streams_rows(pass->to.lane) ? 0 : pass->to.region;
  plan_lookahead(ahead, from ? source : target, to ? target : source, max(from, to) * sizeof(real),
                 stage_looks(pass));
#else
  plan_lookahead(ahead, source, target, 0, 1);
#endif
}

KERNEL passes(SPAN(const uchar, source), SPAN(uchar, target), global const fft_pass *pass,
              global const uint *indices, global const real *factors,
              global const real *lane_factors, local cvec *tile, ulong items, uint stream) {
  OPEN(source);
  OPEN(target);
  const ulong lanes = pass->lanes ? pass->lanes : items;
  const uint group = get_group_id(0), tiles = tile_count(pass, lanes);
  position at;
  locate(&at, pass, group % tiles, group / tiles);
  lookahead ahead;
  look_to_next_tile(&ahead, pass, at, (global const real *)source, (global const real *)target,
                    stream);
  run_tile(tile, pass, (tables){indices, factors, lane_factors}, at, lanes, source, target, stream,
           &ahead);
}
