// The tables of shortest paths in layered digraphs, at the leaves of the separator tree and above.
#include "support/views.cuh"

constexpr int kLeafSize = 64;

// The points of each leaf. A point has at most two links into it: a free one from the left, and a
// weighted one from below. Their tails are given as places in the leaf, or -1.
struct Leaves {
  const Count* offsets;
  const Index* from_left;
  const Index* from_below;
  const double* weight_from_below;

  INLINE Count size(Count leaf) const { return offsets[leaf + 1] - offsets[leaf]; }
};

// The links into the leaves: where each arrives, and where its row of the table begins.
struct Entries {
  const Index* leaf;
  const Index* place;
  const Count* row;
};

// The rows or the columns of each block, with what each adds to an address in two arrays.
struct Lines {
  const Count* offsets;
  const Count* in_source;
  const Count* in_target;
};

// `distance` is by place in the leaf.
INLINE void relax_points(const Leaves& leaves, Count leaf, double* distance) {
  for (Count i = 0, first = leaves.offsets[leaf], size = leaves.size(leaf); i < size; ++i) {
    const Index left = leaves.from_left[first + i], below = leaves.from_below[first + i];
    if (left >= 0) distance[i] = lesser(distance[left], distance[i]);
    if (below >= 0) {
      distance[i] = lesser(distance[below] + leaves.weight_from_below[first + i], distance[i]);
    }
  }
}

// A row for each link into a leaf: the lengths from its head to the ends of the links out. `exits`
// lists those for each leaf, with the place that each leaves as its `head`.
KERNEL void cross_leaves(Count num_entries, Entries entries, Leaves leaves, Csr exits,
                         double* table) {
  FOR_EACH(entry, num_entries) {
    const Index leaf = entries.leaf[entry];
    double distance[kLeafSize];
    for (Count i = 0, size = leaves.size(leaf); i < size; ++i) {
      distance[i] = i == entries.place[entry] ? 0 : infinity();
    }
    relax_points(leaves, leaf, distance);
    for (Count exit = exits.begin(leaf), at = entries.row[entry]; exit < exits.end(leaf); ++exit) {
      table[at++] = distance[exits.head[exit]] + exits.weight[exit];
    }
  }
}

// `distance` starts with what the links into the leaves give.
KERNEL void finish_leaves(Count num_leaves, Leaves leaves, double* distance) {
  FOR_EACH(leaf, num_leaves) relax_points(leaves, leaf, distance + leaves.offsets[leaf]);
}

TEAM_KERNEL void copy_blocks(Count blocks, Lines rows, Lines columns, const double* source,
                             double* target) {
  FOR_EACH_TEAM(block, blocks) {
    for (Count i = rows.offsets[block]; i < rows.offsets[block + 1]; ++i) {
      TEAM_FOR(j, columns.offsets[block], columns.offsets[block + 1]) {
        target[rows.in_target[i] + columns.in_target[j]] =
            source[rows.in_source[i] + columns.in_source[j]];
      }
    }
  }
}

EXPORT(cross_leaves)
EXPORT(finish_leaves)
EXPORT(copy_blocks)
