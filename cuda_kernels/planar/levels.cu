// Breadth-first levels of many embedded graphs at once, one team for each.
#include "support/breadth.cuh"
#include "support/team.cuh"

// A disjoint union. Each piece has a run of the vertices, and a root or -1. `rotation` lists the
// half-edges that leave each vertex, by `offsets`. No search goes beyond `last_level`.
struct RootedPieces {
  const Count* piece_offsets;
  const Index* root;
  const Count* offsets;
  const Index* rotation;
  const Index* origin;
  Count last_level;
};

// What Gazit and Miller's search adds. Until half of `weight` is reached, a level l with fewer than
// 2l + 1 vertices is padded with the next ones of a spanning tree, which enters them by
// `tree_half_edge`. `first_in_tree` and `size` place the root's component in `by_preorder`. `cuts`
// gets the last small level, the middle level, and the first small level from there on, at which
// the search ends.
struct Padding {
  const Index* by_preorder;
  const Index* tree_half_edge;
  const Index* first_in_tree;
  const Index* size;
  const Count* cost;
  const Count* weight;
  Index* cuts;
};

// Level `now` is the part of the queue from `begin` to `end`. `reached` is the cost of all so far.
struct LevelsProgress {
  Count now, begin, end, reached, is_done;
  Count next_in_tree, low_cut, has_middle, middle, before_middle;
};

// Calls take(v) for the next vertices of the spanning tree that have no level yet.
template <class Take>
INLINE void pad_level(const Padding& padding, Count piece, const Index* level, LevelsProgress& at,
                      Take take) {
  const Index* const in_tree = padding.by_preorder + padding.first_in_tree[piece];
  const Index size = padding.size[piece];
  for (Count room; (room = 2 * at.now + 1 - (at.end - at.begin)) > 0 && at.next_in_tree < size;) {
    const Count i = at.next_in_tree + team_rank();
    const Index v = i < size ? in_tree[i] : -1;
    const bool is_new = v >= 0 && level[v] > at.now;
    Stretch<Index> total = {0, false};
    if (team_prefix<Add>({is_new, false}, total).value < room && is_new) take(v);
    at.end += lesser<Count>(total.value, room);
    if (total.value <= room) at.next_in_tree += team_size();
  }
}

// Notes the cuts that the level gives, and says whether it is the last of them.
INLINE bool is_high_cut(const Padding& padding, Count piece, LevelsProgress& at) {
  const Count size = at.end - at.begin;
  if (!at.has_middle) {
    if (size <= 2 * at.now + 1) at.low_cut = at.now;
    at.has_middle = 2 * at.reached >= padding.weight[piece];
    at.middle = at.now;
    at.before_middle = at.begin;
  }
  // The level is small if its size is at most 2 sqrt(n - k) - 2 (now - middle).
  const Count load = size + 2 * (at.now - at.middle);
  return at.has_middle && load * load <= 4 * (padding.size[piece] - at.before_middle);
}

// Searches each piece from its root, through the slice of `queue` that its vertices have. `level`
// and `entered_by` start at their maximum; a vertex is entered by the lowest half-edge from the
// level before. Without `padding` the search is the plain one.
TEAM_KERNEL void search_levels(Count num_pieces, RootedPieces pieces, Padding padding, Index* level,
                               Index* entered_by, Index* queue, Stint stint) {
  SHARED Index queue_size;
  SHARED Count reached;
  const Csr around = {pieces.offsets, pieces.rotation, nullptr, nullptr};
  FOR_EACH_TEAM(piece, num_pieces) {
    LevelsProgress at = stint.progress<LevelsProgress>(piece);
    if (pieces.root[piece] < 0 || at.is_done) continue;
    Index* const found = queue + pieces.piece_offsets[piece];
    const auto push = [&](Index v) {
      found[team_atomic_add(&queue_size, 1)] = v;
      if (padding.cost) team_atomic_add(&reached, padding.cost[v]);
    };
    if (team_leader()) {
      queue_size = Index(at.end), reached = at.reached;
      if (at.end == 0) level[pieces.root[piece]] = 0, push(pieces.root[piece]);
    }
    team_sync();
    Count steps = stint.steps;
    for (;; at.begin = at.end, ++at.now) {
      at.end = queue_size;
      if (padding.cost) at.reached = reached;
      if (steps <= 0) break;
      if (padding.cost && !at.has_middle) {
        pad_level(padding, piece, level, at, [&](Index v) {
          level[v] = Index(at.now), entered_by[v] = padding.tree_half_edge[v];
          push(v);
        });
        team_sync();
        at.reached = reached;
      }
      at.is_done = (padding.cost && is_high_cut(padding, piece, at)) || at.begin == at.end ||
                   at.now == pieces.last_level;
      if (at.is_done) break;
      const Index next = Index(at.now + 1);
      const auto enter = [&](Index, Count place, Count end, int step) {
        for (; place < end; place += step) {
          const Index half_edge = around.head[place], v = pieces.origin[half_edge ^ 1];
          const Index first_reached = team_atomic_min(level + v, next);
          if (first_reached >= next) team_atomic_min(entered_by + v, half_edge);
          if (first_reached > next) push(v);
        }
      };
      steps -= team_for_arcs(around, found + at.begin, at.end - at.begin, enter);
    }
    team_sync();
    if (!team_leader()) continue;
    stint.save(piece, at, steps);
    if (Index* const cuts = padding.cuts) {
      cuts[3 * piece] = Index(at.low_cut);
      cuts[3 * piece + 1] = Index(at.middle);
      cuts[3 * piece + 2] = Index(at.now);
    }
  }
}

EXPORT(search_levels)
