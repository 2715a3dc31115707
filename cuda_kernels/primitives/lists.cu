// List ranking by sublists. One node of every 64 is a ruler; walks cut the lists at the rulers, and
// pointer jumping ranks the rulers alone. As 64 exceeds log2(n), the work is linear.
#include "support/atomics.cuh"

constexpr int kSpacingBits = 6;

// Hashed, so that no regular numbering of a list steps over all rulers.
INLINE Index ruler_of_block(Index block) {
  unsigned hash = unsigned(block) * 0x9E3779B1u;
  hash = (hash ^ hash >> 15) * 0x85EBCA77u;
  return block << kSpacingBits | Index(hash >> (32 - kSpacingBits));
}

INLINE bool is_ruler(Index node) { return ruler_of_block(node >> kSpacingBits) == node; }

// `is_head` starts as all true.
KERNEL void find_heads(Count nodes, const Index* successor, bool* is_head) {
  FOR_EACH(node, nodes) {
    if (successor[node] >= 0) atomic_store(is_head + successor[node], false);
  }
}

// A walk waits for memory at every step. A GPU hides that behind other threads; on the host, one
// thread takes turns among several walks.
#ifdef __CUDACC__
constexpr int kWalksInFlight = 1;
#else
constexpr int kWalksInFlight = 24;
#endif

// Sublist s starts at ruler s or, past the rulers, at one of `heads`. It stops before the next
// ruler, or at the end of its list. Each node gets its sublist and steps in it as `place`, and each
// sublist a row of `summary`: the next ruler or -1, the links to it, its last node, its lowest.
TEAM_KERNEL void walk_sublists(Count teams, Count nodes, Count rulers, Count sublists,
                               const Index* heads, const Index* successor, Count* place,
                               Index* summary) {
  struct Walk {
    Index sublist, node, steps, lowest;
  };
  FOR_EACH_TEAM(team, teams) {
    Walk walks[kWalksInFlight];
    int live = 0;
    const Count each = (sublists + teams - 1) / teams, end = lesser((team + 1) * each, sublists);
    for (Count s = team * each + team_rank(); s < end || live > 0;) {
      for (; s < end && live < kWalksInFlight; s += team_size()) {
        const Index start = s < rulers ? ruler_of_block(Index(s)) : heads[s - rulers];
        if (start < nodes && (s < rulers || !is_ruler(start))) {
          walks[live++] = {Index(s), start, 0, start};
        } else {
          for (int column = 0; column < 4; ++column) summary[4 * s + column] = -1;
        }
      }
      for (int k = live - 1; k >= 0; --k) {
        Walk& walk = walks[kWalksInFlight == 1 ? 0 : k];
        const Index next = successor[walk.node];
        if (place) place[walk.node] = Count(walk.sublist) << 32 | walk.steps;
        if (next >= 0 && !is_ruler(next)) {
          walk = {walk.sublist, next, walk.steps + 1, lesser(next, walk.lowest)};
          prefetch(successor + next);
          if (place) prefetch(place + next);
          continue;
        }
        Index* const row = summary + 4 * Count(walk.sublist);
        row[0] = next < 0 ? -1 : next >> kSpacingBits;
        row[1] = walk.steps + (next >= 0);
        row[2] = walk.node;
        row[3] = walk.lowest;
        if (--live > 0) walk = walks[kWalksInFlight == 1 ? 0 : live];
      }
    }
  }
}

// One round of pointer jumping: each ruler's summary grows to cover its successor's.
KERNEL void jump_rulers(Count rulers, const Index* summary, Index* joined) {
  FOR_EACH(ruler, rulers) {
    const Index* const own = summary + 4 * ruler;
    const Index* const next = own[0] < 0 ? own : summary + 4 * Count(own[0]);
    joined[4 * ruler] = next[0];
    // Around a cycle the count has no meaning, and may wrap.
    joined[4 * ruler + 1] = Index(unsigned(own[1]) + unsigned(own[0] < 0 ? 0 : next[1]));
    joined[4 * ruler + 2] = next[2];
    joined[4 * ruler + 3] = lesser(own[3], next[3]);
  }
}

// Gives each node its links to the end of its list, and that end. A node on a cycle gets rank -1:
// its `place` is still -1, or its ruler's `jumped` summary has found no end.
KERNEL void rank_nodes(Count nodes, const Count* place, const Index* summary, const Index* jumped,
                       Index* rank, Index* last) {
  FOR_EACH(node, nodes) {
    Index links = -1, end = -1;
    if (place[node] >= 0) {
      const Index* const own = summary + 4 * (place[node] >> 32);
      const Index* const rest = own[0] < 0 ? own : jumped + 4 * Count(own[0]);
      if (rest[0] < 0) {
        links = own[1] - Index(place[node] & 0xFFFFFFFF) + (own[0] < 0 ? 0 : rest[1]);
        end = rest[2];
      }
    }
    rank[node] = links;
    if (last) last[node] = end;
  }
}

// Marks the lowest node of each cycle of a permutation. A node walks on until it meets a lower
// one, itself, or a ruler, which knows the lowest.
KERNEL void find_lowest_in_cycles(Count nodes, const Index* successor, const Index* jumped,
                                  bool* is_lowest) {
  FOR_EACH(node, nodes) {
    Index ahead = successor[node];
    while (ahead > node && !is_ruler(ahead)) ahead = successor[ahead];
    is_lowest[node] =
        ahead == node || (ahead > node && jumped[4 * Count(ahead >> kSpacingBits) + 3] == node);
  }
}

EXPORT(find_heads)
EXPORT(walk_sublists)
EXPORT(jump_rulers)
EXPORT(rank_nodes)
EXPORT(find_lowest_in_cycles)
