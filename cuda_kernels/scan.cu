// Segmented prefix scans, tile by tile.
#include "operators.cuh"

// A stretch of the input: its value since the last segment start, and whether it holds one.
template <class T>
struct Stretch {
  T value;
  bool restarts;
};

template <class Op, class T>
INLINE Stretch<T> join(Stretch<T> left, Stretch<T> right) {
  return {right.restarts ? right.value : Op::apply(right.value, left.value),
          left.restarts || right.restarts};
}

#ifdef __CUDACC__

template <class T>
INLINE Stretch<T> from_lower_lane(Stretch<T> own, int distance) {
  return {__shfl_up_sync(~0u, own.value, distance),
          __shfl_up_sync(~0u, int(own.restarts), distance) != 0};
}

// Returns `carry` joined with the items of all lower members, and adds the whole team's to `carry`.
template <class Op, class T>
INLINE Stretch<T> team_prefix(Stretch<T> item, Stretch<T>& carry) {
  SHARED Stretch<T> warp_total[8];
  const int lane = team_rank() % 32, warp = team_rank() / 32;
  for (int distance = 1; distance < 32; distance *= 2) {
    const Stretch<T> lower = from_lower_lane(item, distance);
    if (lane >= distance) item = join<Op>(lower, item);
  }
  if (lane == 31) warp_total[warp] = item;
  const Stretch<T> lower_lanes = from_lower_lane(item, 1);
  team_sync();
  Stretch<T> before = carry;
  for (int other = 0; other < team_size() / 32; ++other) {
    if (other == warp) before = carry;
    carry = join<Op>(carry, warp_total[other]);
  }
  team_sync();
  return lane == 0 ? before : join<Op>(before, lower_lanes);
}

#else

template <class Op, class T>
INLINE Stretch<T> team_prefix(Stretch<T> item, Stretch<T>& carry) {
  const Stretch<T> before = carry;
  carry = join<Op>(carry, item);
  return before;
}

#endif

// Values, and unless `starts` is null, a mark on each that begins a segment.
template <class T>
struct Segmented {
  const T* values;
  const bool* starts;
  Count size;
};

// Scans each tile, continuing from `scanned_totals` of the tile before it. A first pass asks for
// the tiles' `totals` alone, a second for `out` alone.
template <class T, class Op>
TEAM_KERNEL void scan_tiles(Count tiles, Count tile_size, Segmented<T> input,
                            const T* scanned_totals, bool exclusive, T* out, T* totals,
                            bool* total_starts) {
  const T identity = Op::template identity<T>();
  FOR_EACH_TEAM(tile, tiles) {
    const Count end = lesser((tile + 1) * tile_size, input.size);
    Stretch<T> carry = {scanned_totals && tile > 0 ? scanned_totals[tile - 1] : identity, false};
    for (Count base = tile * tile_size; base < end; base += team_size()) {
      const Count i = base + team_rank();
      Stretch<T> item = {identity, false};
      if (i < end) item = {input.values[i], input.starts && input.starts[i]};
      const Stretch<T> before = team_prefix<Op>(item, carry);
      if (out && i < end) {
        out[i] = !exclusive      ? join<Op>(before, item).value
                 : item.restarts ? identity
                                 : before.value;
      }
    }
    if (totals && team_leader()) totals[tile] = carry.value;
    if (total_starts && team_leader()) total_starts[tile] = carry.restarts;
  }
}

EXPORT(scan_tiles<Count, Add>)
EXPORT(scan_tiles<float, Add>)
EXPORT(scan_tiles<double, Add>)
EXPORT(scan_tiles<Index, Min>)
EXPORT(scan_tiles<Count, Min>)
EXPORT(scan_tiles<float, Min>)
EXPORT(scan_tiles<double, Min>)
EXPORT(scan_tiles<Index, Max>)
EXPORT(scan_tiles<Count, Max>)
EXPORT(scan_tiles<float, Max>)
EXPORT(scan_tiles<double, Max>)
