// A table of distances as tropical products of the climbs from its sources and targets.
#include "primitives/tropical.cuh"
#include "support/views.cuh"

// Groups of rows. Each has a run of slots, and a run of the sorted sources and of the sorted
// targets below it. Group g gives the tiles from `tile_offsets[g]` on.
struct Meetings {
  const Count* first_slot;
  const Count* slots;
  const Count* first_source;
  const Count* sources;
  const Count* first_target;
  const Count* targets;
  const Count* tile_offsets;
  Count size;
};

// Takes the tiles from `first_tile` on, which are of one level and so do not overlap.
TEAM_KERNEL void multiply_climbs(Count tiles, Count first_tile, Count side, Meetings groups,
                                 Climbs outward, Climbs inward, Table table) {
  const Matrix<const double> from = {outward.distance, outward.width},
                             to = {inward.distance, inward.width};
  RowOf found = {groups.tile_offsets, groups.size};
  FOR_EACH_TEAM(item, tiles) {
    found.seek(first_tile + item);
    const Count group = found.row, tile = first_tile + item - found.begin;
    const Count sources = groups.sources[group], targets = groups.targets[group];
    const Count across = (targets + side - 1) / side, slot = groups.first_slot[group];
    const Count row = tile / across * side, column = tile % across * side;
    const Count source = groups.first_source[group] + row;
    const Count target = groups.first_target[group] + column;
    shorten<double>({{table.row(source) + target, table.width},
                     from.from(slot, source).transposed(),
                     to.from(slot, target),
                     lesser(sources - row, side),
                     groups.slots[group],
                     lesser(targets - column, side)});
  }
}

// out[i, j] = table[row[i], column[j]]. The rows are left infinite, ready for the next products.
template <class T>
TEAM_KERNEL void unsort_table(Count rows, const Index* row, const Index* column, Table table,
                              T* out) {
  FOR_EACH_TEAM(i, rows) {
    double* const sorted = table.row(row[i]);
    // The processor foresees this order, and not that of the columns.
    for (Count j = 0; kWarp == 1 && j < table.width; j += 8) prefetch(sorted + j);
    TEAM_FOR(j, 0, table.width) out[i * table.width + j] = T(sorted[column[j]]);
    team_sync();
    TEAM_FOR(j, 0, table.width) sorted[j] = infinity();
  }
}

EXPORT(multiply_climbs)
EXPORT(unsort_table<float>)
EXPORT(unsort_table<double>)
