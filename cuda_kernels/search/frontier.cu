// Delta-stepping with a near and a far pile. A round relaxes the arcs of the near vertices. When
// none are left, the next bucket of distances is taken from the far pile.
#include "search/cells.cuh"
#include "support/breadth.cuh"

constexpr Count kFan = 16, kRoundTile = 256;

// Nothing beyond `limit` is reached. A team leaves a round of more than `widest` vertices to
// `relax_wide_round`.
struct Buckets {
  double width;
  double limit;
  Count widest;
};

// For each search: two lists of near vertices, which rounds use by turns, and their sizes; the
// last round, counted from 1, for which each vertex was listed; and the far pile. That is a tree in
// heap order, whose `groups` inner nodes each hold the least distance below them. Its leaves are
// the vertices that have never been near, so a far vertex costs nothing while it waits.
struct Piles {
  double* distance;
  Index* near;
  Index* near_size;
  Index* listed_for;
  double* far;
  Count vertices;
  Count groups;

  INLINE Piles of_search(Count i) const {
    return {distance + i * vertices,
            near + 2 * i * vertices,
            near_size + 2 * i,
            listed_for + i * vertices,
            far + i * groups,
            vertices,
            groups};
  }

  INLINE Queue list(Count round) const {
    return {near + round % 2 * vertices, near_size + round % 2};
  }

  INLINE void add_near(Index v, Count round) const {
    if (atomic_max(listed_for + v, Index(round + 1)) <= round) list(round).push(v);
  }

  INLINE void add_far(Count node, double key) const {
    while (node > 0 && key < atomic_min(far + (node = (node - 1) / kFan), key)) {
    }
  }

  INLINE double far_key(Count node) const {
    if (node < groups) return far[node];
    return node - groups < vertices && !listed_for[node - groups] ? distance[node - groups]
                                                                  : infinity();
  }
};

// `left` is the size of the round before, if that is still to be relaxed.
struct FrontierProgress {
  Count round;
  double bucket_end;
  Count left;
};

INLINE void offer_distance(const Piles& piles, Index u, double there, double limit,
                           FrontierProgress now) {
  if (!(there <= limit) || there >= atomic_min(piles.distance + u, there)) return;
  if (there <= now.bucket_end) {
    piles.add_near(u, now.round + 1);
  } else {
    piles.add_far(piles.groups + u, there);
  }
}

// Relaxes the arcs of some near vertices, and returns the steps taken.
INLINE Count relax(const Piles& piles, const Csr& arcs, double limit, FrontierProgress now,
                   Count begin, Count end) {
  const auto relax_arcs = [&](Index v, Count arc, Count last, int step) {
    for (const double here = atomic_load(piles.distance + v); arc < last; arc += step) {
      offer_distance(piles, arcs.head[arc], here + arcs.weight[arc], limit, now);
    }
  };
  return team_for_arcs(arcs, piles.list(now.round).vertex + begin, end - begin, relax_arcs);
}

// A member takes one direction of a cell.
INLINE Count relax(const Piles& piles, const Cells& cells, double limit, FrontierProgress now,
                   Count begin, Count end) {
  const Index columns = Index(cells.columns), shift = highest_bit(cells.directions);
  team_sync();
  TEAM_FOR(i, begin << shift, end << shift) {
    const Index v = piles.list(now.round).vertex[i >> shift];
    cells.step(v, v / columns, v % columns, int(i & (cells.directions - 1)),
               [&](Index u, double weight) {
                 offer_distance(piles, u, atomic_load(piles.distance + v) + weight, limit, now);
               });
  }
  team_sync();
  return 1 + ((end - begin) << shift) / team_size();
}

// Opens, from the root down, the groups that reach into the bucket. What they hold beyond it is put
// back. The idle list queues the groups. Returns the steps taken.
INLINE Count fill_bucket(const Piles& piles, FrontierProgress now) {
  const Queue opened = piles.list(now.round + 1);
  team_sync();
  if (team_leader()) opened.vertex[0] = 0, *opened.size = 1, piles.far[0] = infinity();
  Count steps = 0;
  for (Count begin = 0, end = 1; begin < end; begin = end, end = *opened.size) {
    team_sync();
    TEAM_FOR(i, begin * kFan, end * kFan) {
      const Count node = opened.vertex[i / kFan] * kFan + 1 + i % kFan;
      const double key = piles.far_key(node);
      if (key == infinity()) continue;
      if (key > now.bucket_end) {
        piles.add_far(node, key);
      } else if (node < piles.groups) {
        piles.far[node] = infinity();
        opened.push_within_team(Index(node));
      } else {
        piles.add_near(Index(node - piles.groups), now.round);
      }
    }
    team_sync();
    steps += 1 + (end - begin) * kFan / kArcsPerStep / team_size();
  }
  team_sync();
  return steps;
}

// A team runs the rounds of each search. At a wide round it pauses with the round's size in
// `paused`, and takes that round as done.
template <class Steps>
INLINE void run_rounds(Count searches, const Steps& arcs, Buckets buckets, Piles all, Stint stint) {
  FOR_EACH_TEAM(search, searches) {
    const Piles piles = all.of_search(search);
    FrontierProgress now = stint.progress<FrontierProgress>(search);
    if (now.round == 0) now.bucket_end = buckets.width;
    Count steps = stint.steps;
    now.left = 0;
    while (steps > 0) {
      const Index size = *piles.list(now.round).size;
      if (size == 0) {
        const double nearest = piles.far[0];
        if (nearest == infinity()) break;
        now.bucket_end = nearest + buckets.width;
        steps -= fill_bucket(piles, now);
        continue;
      }
      if (team_leader()) *piles.list(now.round + 1).size = 0;
      if (size > buckets.widest) {
        if (team_leader()) atomic_max(stint.paused, size);
        steps = 0, now.left = size;
      } else {
        steps -= relax(piles, arcs, buckets.limit, now, 0, size);
      }
      ++now.round;
    }
    team_sync();
    if (team_leader()) stint.save(search, now, steps);
  }
}

TEAM_KERNEL void search_frontiers(Count searches, Csr arcs, Buckets buckets, Piles all,
                                  Stint stint) {
  run_rounds(searches, arcs, buckets, all, stint);
}

TEAM_KERNEL void search_cells(Count searches, Cells arcs, Buckets buckets, Piles all, Stint stint) {
  run_rounds(searches, arcs, buckets, all, stint);
}

// The round that the only search has left, if any. Its tiles are dealt out in turn to the items, so
// the host need not wait to learn its size.
TEAM_KERNEL void relax_wide_round(Count hands, Csr arcs, Buckets buckets, Piles piles,
                                  Stint stint) {
  FrontierProgress now = stint.progress<FrontierProgress>(0);
  --now.round;
  FOR_EACH_TEAM(hand, hands) {
    for (Count begin = hand * kRoundTile; begin < now.left; begin += hands * kRoundTile) {
      relax(piles, arcs, buckets.limit, now, begin, lesser(begin + kRoundTile, now.left));
    }
  }
}

EXPORT(search_cells)
EXPORT(search_frontiers)
EXPORT(relax_wide_round)
