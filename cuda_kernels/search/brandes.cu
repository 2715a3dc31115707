// Brandes' betweenness, from known distances. A team takes each source.
//
// Weights are positive integers, so the tight arcs are exact and form a DAG. Its levels are found
// while paths are counted, and dependencies then come back through them. Counts are summed in a
// fixed order, and dependencies in fixed point.
#include "support/breadth.cuh"
#include "support/fixed.cuh"
#include "support/team.cuh"

// So many times 2^(256 scale). A grid of 600 x 600 has more paths than a double can count.
struct PathCount {
  double count;
  Index scale;
};

INLINE double scaled_down(double value, Index by) {
  return by == 0 ? value : by > 3 ? 0 : value * from_bits(Count(1023 - 256 * by) << 52);
}

INLINE PathCount operator+(PathCount a, PathCount b) {
  const Index scale = greater(a.scale, b.scale);
  return {scaled_down(a.count, scale - a.scale) + scaled_down(b.count, scale - b.scale), scale};
}

// How many tight arcs enter a vertex and, if there is only one as is usual, which and from where.
struct Parents {
  Index count;
  unsigned arc, tail;

  INLINE Parents operator+(Parents other) const {
    return {count + other.count, arc + other.arc, tail + other.tail};
  }
};

// `waiting` counts the parents that have no count of paths yet.
struct Junction {
  Fixed dependency;
  PathCount paths;
  Parents parents;
  Index waiting;
};

// For each slot: a junction of six words for each vertex, and two lists that are two longer than
// that. One has the vertices level by level, and the other where each level starts.
struct Junctions {
  Count* words;
  Index* lists;
  Count vertices;
};

struct Brandes {
  Csr out, into;
  const double* distance;
  Junction* at;
  Queue order;

  INLINE bool is_parent(Count arc, Index v) const {
    return distance[into.head[arc]] + into.weight[arc] == distance[v];
  }

  INLINE void find_parents(Count begin, Count end) const {
    team_gather<Parents>(
        into, begin, end, [](Count v) { return Index(v); },
        [&](Index v, Count arc) {
          const unsigned is = is_parent(arc, v);
          return Parents{Index(is), is * unsigned(arc), is * into.head[arc]};
        },
        [&](Index v, Parents parents) { at[v] = {{0, 0}, {1, 0}, parents, parents.count}; });
  }

  // On the host, a loop with no branch to miss has many misses of the cache under way at once.
  INLINE void prefetch_neighbours(Count begin, Count end) const {
    for (Count i = begin; kWarp == 1 && i < end; ++i) {
      const Count first = out.begin(order.vertex[i]), last = out.end(order.vertex[i]) - 1;
      if (first > last) continue;
      prefetch(out.weight + first);
      for (int k = 0; k < 3; ++k) {
        const Index u = out.head[k == 2 ? last : lesser(first + k, last)];
        prefetch(&at[u].waiting), prefetch(distance + u);
      }
    }
  }

  INLINE void list_next_level(Count begin, Count end) const {
    prefetch_neighbours(begin, end);
    team_for_arcs(
        out, order.vertex + begin, end - begin, [&](Index v, Count arc, Count last, int step) {
          for (; arc < last; arc += step) {
            const Index u = out.head[arc], is_child = distance[v] + out.weight[arc] == distance[u];
            order.push_within_team_if(is_child & (team_atomic_add(&at[u].waiting, -is_child) == 1),
                                      u);
          }
        });
  }

  INLINE void count_paths(Count begin, Count end) const {
    team_gather<PathCount>(
        into, begin, end,
        [&](Count i) {
          Junction& here = at[order.vertex[i]];
          if (here.parents.count > 1) return order.vertex[i];
          here.paths = at[here.parents.tail].paths;
          return -1;
        },
        [&](Index v, Count arc) {
          return is_parent(arc, v) ? at[into.head[arc]].paths : PathCount{};
        },
        [&](Index v, PathCount sum) {
          const bool is_large = sum.count >= 0x1p256;
          at[v].paths = {scaled_down(sum.count, is_large), sum.scale + is_large};
        });
  }

  INLINE void come_back(Count begin, Count end, const Tally& tally, Fixed* loads) const {
    const Count one = Count(tally.high_factor);
    const auto hand_over = [&](Fixed share, Count arc, Index parent) {
      loads[arc].add_within_team(share), at[parent].dependency.add_within_team(share);
    };
    constexpr Count kAhead = 12;
    team_gather<Index>(
        into, begin, end,
        [&](Count backwards) {
          const Count i = begin + end - 1 - backwards;
          if (kWarp == 1 && i >= 2 * kAhead) {
            prefetch(at + order.vertex[i - 2 * kAhead]),
                prefetch(&at[order.vertex[i - 2 * kAhead]].waiting);
            const Parents soon = at[order.vertex[i - kAhead]].parents;
            if (soon.count == 1) prefetch(loads + soon.arc), prefetch(at + soon.tail);
          }
          const Junction& here = at[order.vertex[i]];
          if (here.parents.count > 1) return order.vertex[i];
          const Fixed all = {here.dependency.high + one, here.dependency.low};
          hand_over(all, here.parents.arc, Index(here.parents.tail));
          return -1;
        },
        [&](Index v, Count arc) {
          if (!is_parent(arc, v)) return 0;
          const PathCount some = at[into.head[arc]].paths, all = at[v].paths;
          const double part = scaled_down(some.count / all.count, all.scale - some.scale);
          hand_over(tally.term(part * (1 + tally.value(at[v].dependency))), arc, into.head[arc]);
          return 0;
        },
        [](Index, Index) {});
  }
};

// Tallies the dependency on each arc of `into`, and after those, for each source, the part of that
// on its own arcs which comes from its own paths.
TEAM_KERNEL void brandes(Count count, const Index* sources, Table distances, Csr out, Csr into,
                         Junctions junctions, Tally tally, Stint stint) {
  struct Progress {
    Count prepared, level;
    bool is_returning;
  };
  constexpr Count kStride = 16;
  SHARED Index size;
  const Count n = junctions.vertices;
  Fixed* const loads = tally.of_team();
  FOR_EACH_TEAM(i, count) {
    Index *const order = junctions.lists + stint.slot(i) * 2 * (n + 2), *const starts =
                                                                            order + n + 2;
    Junction* const at = reinterpret_cast<Junction*>(junctions.words) + stint.slot(i) * n;
    const Brandes own = {out, into, distances.row(i), at, {order, &size}};
    Progress now = stint.progress<Progress>(i);
    if (team_leader()) {
      if (now.prepared == 0) order[0] = sources[i], starts[0] = 0, starts[1] = 1;
      size = starts[now.level + 1];
    }
    Count steps = stint.steps;
    for (; now.prepared < n && steps > 0; steps -= kStride) {
      const Count begin = now.prepared;
      own.find_parents(begin, now.prepared = lesser(begin + kStride * team_size(), n));
    }
    while (steps > 0 && !now.is_returning) {
      const Count begin = starts[now.level], end = starts[now.level + 1];
      own.list_next_level(begin, end);
      steps -= 1 + (end - begin) / team_size();
      if ((now.is_returning = size == end)) break;
      if (++now.level; team_leader()) starts[now.level + 1] = size;
      own.count_paths(end, size);
    }
    while (steps > 0 && now.level > 0) {
      const Count begin = starts[now.level], end = starts[now.level + 1];
      own.come_back(begin, end, tally, loads);
      steps -= 1 + (end - begin) / team_size();
      if (--now.level == 0 && team_leader()) {
        loads[into.begin(n) + sources[i]].add_within_team(at[sources[i]].dependency);
      }
    }
    team_sync();
    if (team_leader()) stint.save(i, now, steps);
  }
}

EXPORT(brandes)
