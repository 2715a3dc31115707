// The tables of shortest paths in layered digraphs, at the leaves of the separator tree and above.
// A point has at most two links into it: a free one from the left, and a weighted one from below.
// `from_left` and `from_below` give their tails as places in the point's leaf, or -1.
#include "portable.cuh"

constexpr int kLeafSize = 64;

INLINE void relax_points(Count size, const Index* from_left, const Index* from_below,
                         const double* weight_from_below, double* distance) {
  for (Count i = 0; i < size; ++i) {
    if (from_left[i] >= 0) distance[i] = lesser(distance[from_left[i]], distance[i]);
    if (from_below[i] >= 0)
      distance[i] = lesser(distance[from_below[i]] + weight_from_below[i], distance[i]);
  }
}

// A row for each link into a leaf: the lengths from its head to the ends of the links out.
KERNEL void cross_leaves(Count entries, const Index* entry_leaf, const Index* entry_place,
                         const Count* entry_row, const Count* leaf_offsets, const Index* from_left,
                         const Index* from_below, const double* weight_from_below,
                         const Count* exit_offsets, const Index* exit_place,
                         const double* exit_weight, double* table) {
  FOR_EACH(entry, entries) {
    const Index leaf = entry_leaf[entry];
    const Count first = leaf_offsets[leaf], size = leaf_offsets[leaf + 1] - first;
    double distance[kLeafSize];
    for (Count i = 0; i < size; ++i) distance[i] = i == entry_place[entry] ? 0 : infinity();
    relax_points(size, from_left + first, from_below + first, weight_from_below + first, distance);
    for (Count exit = exit_offsets[leaf], at = entry_row[entry]; exit < exit_offsets[leaf + 1];
         ++exit) {
      table[at++] = distance[exit_place[exit]] + exit_weight[exit];
    }
  }
}

// `distance` starts with what the links into the leaves give.
KERNEL void finish_leaves(Count leaves, const Count* leaf_offsets, const Index* from_left,
                          const Index* from_below, const double* weight_from_below,
                          double* distance) {
  FOR_EACH(leaf, leaves) {
    const Count first = leaf_offsets[leaf];
    relax_points(leaf_offsets[leaf + 1] - first, from_left + first, from_below + first,
                 weight_from_below + first, distance + first);
  }
}

// Block i has list i of the rows and of the columns. An address is the sum of their two offsets.
TEAM_KERNEL void copy_blocks(Count blocks, const Count* row_offsets, const Count* row_from,
                             const Count* row_to, const Count* column_offsets,
                             const Count* column_from, const Count* column_to, const double* source,
                             double* target) {
  FOR_EACH_TEAM(block, blocks) {
    for (Count i = row_offsets[block]; i < row_offsets[block + 1]; ++i) {
      TEAM_FOR(j, column_offsets[block], column_offsets[block + 1]) {
        target[row_to[i] + column_to[j]] = source[row_from[i] + column_from[j]];
      }
    }
  }
}

EXPORT(cross_leaves)
EXPORT(finish_leaves)
EXPORT(copy_blocks)
