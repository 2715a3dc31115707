// Breadth-first levels of many embedded graphs at once, one team for each.
#include "atomics.cuh"

// A disjoint union. Each piece has a run of the vertices, and a root or -1. `rotation` lists the
// half-edges that leave each vertex, by `offsets`.
struct RootedPieces {
  const Count* piece_offsets;
  const Index* root;
  const Count* offsets;
  const Index* rotation;
  const Index* origin;
};

// What Gazit and Miller's search adds. Until half of `weight` is reached, a level l with fewer than
// 2l + 1 vertices is padded with the next ones of a spanning tree, which enters them by
// `tree_half_edge`. `first_in_tree` and `size` place the root's component in `by_preorder`. `cuts`
// gets the last small level, the middle level, and the first small level from there on.
struct Padding {
  const Index* by_preorder;
  const Index* tree_half_edge;
  const Index* first_in_tree;
  const Index* size;
  const Count* cost;
  const Count* weight;
  Index* cuts;
};

// Searches each piece from its root, through the slice of `queue` that its vertices have. `level`
// and `entered_by` start at their maximum; a vertex is entered by the lowest half-edge from the
// level before. Without `padding` the search is the plain one.
TEAM_KERNEL void search_levels(Count num_pieces, RootedPieces pieces, Padding padding, Index* level,
                               Index* entered_by, Index* queue) {
  const auto [piece_offsets, root, offsets, rotation, origin] = pieces;
  const auto [by_preorder, tree_half_edge, first_in_tree, size, cost, weight, cuts] = padding;
  SHARED Index queue_size;
  SHARED Count reached;
  FOR_EACH_TEAM(piece, num_pieces) {
    if (root[piece] < 0) continue;
    Index* const found = queue + piece_offsets[piece];
    // Only the leader's copies of these are kept up.
    Index low_cut = 0, middle = -1, high_cut = -1, before_middle = 0, next_in_tree = 0;
    if (team_leader()) {
      found[0] = root[piece];
      level[root[piece]] = 0;
      queue_size = 1;
      reached = cost ? cost[root[piece]] : 0;
    }
    for (Index now = 0, begin = 0;; ++now) {
      if (by_preorder && team_leader()) {
        if (middle < 0) {
          while (queue_size - begin < 2 * now + 1 && next_in_tree < size[piece]) {
            const Index v = by_preorder[first_in_tree[piece] + next_in_tree++];
            if (level[v] <= now) continue;
            level[v] = now;
            entered_by[v] = tree_half_edge[v];
            found[queue_size++] = v;
            reached += cost[v];
          }
          if (queue_size - begin <= 2 * now + 1) low_cut = now;
          if (2 * reached >= weight[piece]) middle = now, before_middle = begin;
        }
        // The level is small if its size is at most 2 sqrt(n - k) - 2 (now - middle).
        const Count load = queue_size - begin + 2 * Count(now - middle);
        if (middle >= 0 && high_cut < 0 && load * load <= 4 * Count(size[piece] - before_middle))
          high_cut = now;
      }
      team_sync();
      const Index end = queue_size;
      team_sync();
      if (begin == end) {
        if (cuts && team_leader()) {
          cuts[3 * piece] = low_cut;
          cuts[3 * piece + 1] = middle;
          cuts[3 * piece + 2] = high_cut < 0 ? now : high_cut;
        }
        break;
      }
      TEAM_FOR(i, begin, end) {
        if (i + 4 < end) prefetch(rotation + offsets[found[i + 4]]);
        for (Count at = offsets[found[i]], last = offsets[found[i] + 1]; at < last; ++at) {
          const Index v = origin[rotation[at] ^ 1];
          const Index first_reached = team_atomic_min(level + v, now + 1);
          if (first_reached > now) team_atomic_min(entered_by + v, rotation[at]);
          if (first_reached <= now + 1) continue;
          found[team_atomic_add(&queue_size, 1)] = v;
          if (cost) team_atomic_add(&reached, cost[v]);
        }
      }
      team_sync();
      begin = end;
    }
  }
}

EXPORT(search_levels)
