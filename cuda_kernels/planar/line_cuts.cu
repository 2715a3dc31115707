// Straight cuts through the pieces of a graph that has coordinates.
#include "support/team.cuh"
#include "support/views.cuh"

constexpr int kNormals = 8;

// For each vertex and each normal: its own height along it, and the greatest of a neighbour.
struct Heights {
  const Index* own;
  Index* reach;
};

// `reach` starts as zeros. An item is an arc, so that a hub is shared.
KERNEL void find_reach(Count arcs, Count vertices, Csr neighbours, Heights heights) {
  RowOf tail = {neighbours.offsets, vertices};
  Index highest[kNormals] = {};
  const auto hand_in = [&] {
    for (int k = 0; tail.row >= 0 && k < kNormals; ++k) {
      atomic_max(heights.reach + tail.row * kNormals + k, highest[k]);
      highest[k] = 0;
    }
  };
  FOR_EACH(arc, arcs) {
    if (arc >= tail.end) hand_in();
    tail.seek(arc);
    const Index* const height = heights.own + Count(neighbours.head[arc]) * kNormals;
    AS_VECTOR for (int k = 0; k < kNormals; ++k) highest[k] = greater(height[k], highest[k]);
  }
  hand_in();
}

INLINE Count team_sum(Count own) {
  Stretch<Count> total = {0, false};
  team_prefix<Add>(Stretch<Count>{own, false}, total);
  return total.value;
}

// Cuts each piece at its mean height, along the first normal that cuts the fewest vertices: those
// not above the mean that have a neighbour above it. Their `side` is 2, and that of the rest 0
// or 1.
TEAM_KERNEL void cut_by_lines(Count pieces, const Count* offsets, const Index* vertex,
                              Heights heights, Index* side) {
  FOR_EACH_TEAM(piece, pieces) {
    const Count begin = offsets[piece], end = offsets[piece + 1];
    Count sum[kNormals] = {};
    TEAM_FOR(i, begin, end) {
      const Index* const own = heights.own + Count(vertex[i]) * kNormals;
      AS_VECTOR for (int k = 0; k < kNormals; ++k) sum[k] += own[k];
    }
    Index mean[kNormals], above[kNormals] = {}, cut[kNormals] = {};
    for (int k = 0; k < kNormals; ++k) mean[k] = Index(team_sum(sum[k]) / (end - begin));
    TEAM_FOR(i, begin, end) {
      const Count at = Count(vertex[i]) * kNormals;
      AS_VECTOR for (int k = 0; k < kNormals; ++k) {
        above[k] += heights.own[at + k] > mean[k];
        cut[k] += (heights.own[at + k] <= mean[k]) & (heights.reach[at + k] > mean[k]);
      }
    }
    Count fewest = end - begin + 1, normal = 0, level = mean[0];
    for (int k = 0; k < kNormals; ++k) {
      const Count both = team_sum(Count(above[k]) << 32 | cut[k]), size = both & 0xFFFFFFFF;
      if (both >> 32 && size < fewest) fewest = size, normal = k, level = mean[k];
    }
    TEAM_FOR(i, begin, end) {
      const Count at = Count(vertex[i]) * kNormals + normal;
      side[i] = heights.own[at] > level ? 1 : heights.reach[at] > level ? 2 : 0;
    }
  }
}

EXPORT(find_reach)
EXPORT(cut_by_lines)
