// A table of distances as tropical products of the climbs from its sources and targets.
#include "index/ancestry.cuh"
#include "index/pivots.cuh"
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

// The part of a run that lies in its nth block of climbs.
struct Part {
  Count first, size;

  INLINE Part(Count begin, Count count, Count nth) {
    const Count block = (begin / kTableSide + nth) * kTableSide;
    first = greater(begin, block), size = lesser(begin + count, block + kTableSide) - first;
  }
};

// Takes the tiles from `first_tile` on, which are of one level and so do not overlap. A tile is the
// part of a group that lies in one block of each of the climbs.
template <class T>
TEAM_KERNEL void multiply_climbs(Count tiles, Count first_tile, Meetings groups, Climbs<T> outward,
                                 Climbs<T> inward, TableOf<T> table) {
  RowOf found = {groups.tile_offsets, groups.size};
  FOR_EACH_TEAM(item, tiles) {
    found.seek(first_tile + item);
    const Count group = found.row, tile = first_tile + item - found.begin;
    const Count first = groups.first_source[group], count = groups.sources[group];
    const Count down = (first + count - 1) / kTableSide - first / kTableSide + 1;
    const Part sources(first, count, tile % down);
    const Part targets(groups.first_target[group], groups.targets[group], tile / down);
    const Count skipped = groups.first_slot[group] * kTableSide;
    shorten_by_the_unbeaten<T>({{table.row(sources.first) + targets.first, table.width},
                                {outward.from(sources.first).distance + skipped, 1, kTableSide},
                                {inward.from(targets.first).distance + skipped, kTableSide},
                                sources.size,
                                groups.slots[group],
                                targets.size});
  }
}

// out[row[i], j] = table[i, column[j]]. The rows are left infinite, ready for the next products.
template <class T, class Out>
TEAM_KERNEL void unsort_table(Count rows, const Index* row, Count columns, const Index* column,
                              TableOf<T> table, Out* out) {
  FOR_EACH_TEAM(i, rows) {
    T* const sorted = table.row(i);
    // The processor foresees this order, and not that of the columns.
    for (Count j = 0; kWarp == 1 && j < columns; j += 64 / sizeof(T)) prefetch(sorted + j);
    Out* const line = out + row[i] * columns;
    TEAM_FOR(j, 0, columns) line[j] = as_distance<Out>(sorted[column[j]]);
    team_sync();
    TEAM_FOR(j, 0, columns) sorted[j] = infinity<T>();
  }
}

EXPORT(multiply_climbs<Whole>)
EXPORT(multiply_climbs<float>)
EXPORT(multiply_climbs<double>)
EXPORT(unsort_table<Whole, float>)
EXPORT(unsort_table<float, float>)
EXPORT(unsort_table<double, float>)
EXPORT(unsort_table<Whole, double>)
EXPORT(unsort_table<float, double>)
EXPORT(unsort_table<double, double>)
