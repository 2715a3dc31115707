// Segmented prefix scans, tile by tile.
#include "support/team.cuh"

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
