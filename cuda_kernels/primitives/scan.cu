// Segmented prefix scans, tile by tile.
#include "support/team.cuh"

// Values, and unless `starts` is null, a mark on each that begins a segment.
template <class T>
struct Segmented {
  const T* values;
  const bool* starts;
  Count size;
};

// Fixed, so that the order of additions does not depend on the number of threads.
constexpr int kScanTile = 2048;

template <class T, class Op>
INLINE T scanned(Stretch<T> before, Stretch<T> item, bool exclusive) {
  return !exclusive      ? join<Op>(before, item).value
         : item.restarts ? Op::template identity<T>()
                         : before.value;
}

#ifdef __CUDACC__

// The team has 256 members. Each takes a run of adjacent values, so that they need to meet only
// once. The tile goes through shared memory, since adjacent members must read adjacent values.
template <class T, class Op>
INLINE void scan_tile(Segmented<T> tile, bool exclusive, T* out, Stretch<T>& carry) {
  constexpr int kEach = kScanTile / 256;
  SHARED T value[256][kEach + 1];
  SHARED bool starts[kScanTile];
  const int size = int(tile.size), own = team_rank(), count = lesser(size - own * kEach, kEach);
  for (int i = own; i < size; i += 256) {
    value[i / kEach][i % kEach] = tile.values[i];
    if (tile.starts) starts[i] = tile.starts[i];
  }
  team_sync();
  Stretch<T> items[kEach], total = {Op::template identity<T>(), false};
  UNROLLED for (int k = 0; k < kEach; ++k) {
    if (k >= count) break;
    items[k] = {value[own][k], tile.starts && starts[own * kEach + k]};
    total = join<Op>(total, items[k]);
  }
  Stretch<T> before = team_prefix<Op>(total, carry);
  if (!out) return;
  UNROLLED for (int k = 0; k < kEach; ++k) {
    if (k >= count) break;
    value[own][k] = scanned<T, Op>(before, items[k], exclusive);
    before = join<Op>(before, items[k]);
  }
  team_sync();
  for (int i = own; i < size; i += 256) out[i] = value[i / kEach][i % kEach];
}

#else

template <class T, class Op>
INLINE void scan_tile(Segmented<T> tile, bool exclusive, T* out, Stretch<T>& carry) {
  for (Count i = 0; i < tile.size; ++i) {
    const Stretch<T> item = {tile.values[i], tile.starts && tile.starts[i]};
    if (out) out[i] = scanned<T, Op>(carry, item, exclusive);
    carry = join<Op>(carry, item);
  }
}

#endif

// Scans each tile, continuing from `scanned_totals` of the tile before it. A first pass asks for
// the tiles' `totals` alone, a second for `out` alone.
template <class T, class Op>
TEAM_KERNEL void scan_tiles(Count tiles, Segmented<T> input, const T* scanned_totals,
                            bool exclusive, T* out, T* totals, bool* total_starts) {
  const T identity = Op::template identity<T>();
  FOR_EACH_TEAM(tile, tiles) {
    const Count first = tile * kScanTile, size = lesser<Count>(input.size - first, kScanTile);
    Stretch<T> carry = {scanned_totals && tile > 0 ? scanned_totals[tile - 1] : identity, false};
    scan_tile<T, Op>({input.values + first, input.starts ? input.starts + first : nullptr, size},
                     exclusive, out ? out + first : nullptr, carry);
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
