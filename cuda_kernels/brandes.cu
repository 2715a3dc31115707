// Brandes' betweenness, from known distances. A team takes each source.
//
// Weights are positive integers, so the tight arcs are exact and form a DAG. Its levels are found
// while paths are counted, and dependencies then come back through them. Each vertex gathers from
// its neighbours, so every sum has a fixed order.
#include "fixed.cuh"
#include "team.cuh"
#include "turns.cuh"
#include "views.cuh"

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

// `waiting` counts the tight arcs into a vertex whose tails have no count yet.
struct Junction {
  double distance, count, dependency;
  Index scale, waiting;
};

// For each slot: a junction of four words for each vertex, and two lists. One has the vertices
// level by level, and the other where each level ends.
struct Junctions {
  double* words;
  Index* lists;
  Count vertices;
};

// Calls done(v, sum), with the sum of term(v, arc) over the arcs of each vertex(i). A member takes
// a vertex, but all share one with more arcs than there are members. It ends with a barrier.
template <class T, class Vertex, class Term, class Done>
INLINE void team_gather(const Csr& arcs, Count begin, Count end, Vertex vertex, Term term,
                        Done done) {
  const auto sum_of = [&](Index v, int first, int step) {
    T sum = {};
    for (Count arc = arcs.begin(v) + first, last = arcs.end(v); arc < last; arc += step) {
      term(v, arc, sum);
    }
    return sum;
  };
#ifdef __CUDACC__
  SHARED Index hubs[256];
  SHARED Index num_hubs;
  for (Count first = begin; first < end; first += team_size()) {
    if (team_leader()) num_hubs = 0;
    team_sync();
    if (first + team_rank() < end) {
      const Index v = vertex(first + team_rank());
      if (arcs.end(v) - arcs.begin(v) > team_size()) {
        hubs[team_atomic_add(&num_hubs, 1)] = v;
      } else {
        done(v, sum_of(v, 0, 1));
      }
    }
    team_sync();
    for (Index i = 0, count = num_hubs; i < count; ++i) {
      const T sum =
          team_total(sum_of(hubs[i], team_rank(), team_size()), [](T a, T b) { return a + b; });
      if (team_leader()) done(hubs[i], sum);
    }
    team_sync();
  }
#else
  for (Count i = begin; i < end; ++i) done(vertex(i), sum_of(vertex(i), 0, 1));
#endif
}

struct Brandes {
  Csr out, into;
  Junction* at;
  Index *order, *level_end, *size;

  INLINE bool is_tight(Index from, double weight, Index to) const {
    return at[from].distance + weight == at[to].distance;
  }

  INLINE void count_tight_arcs(const double* distance, Count begin, Count end) const {
    team_gather<Index>(
        into, begin, end, [](Count v) { return Index(v); },
        [&](Index v, Count arc, Index& sum) {
          sum += distance[into.head[arc]] + into.weight[arc] == distance[v];
        },
        [&](Index v, Index sum) { at[v] = {distance[v], 1, 0, 0, sum}; });
  }

  // Lists the next level.
  INLINE void leave(Count begin, Count end) const {
    team_gather<Index>(
        out, begin, end, [&](Count i) { return order[i]; },
        [&](Index v, Count arc, Index&) {
          const Index u = out.head[arc];
          if (is_tight(v, out.weight[arc], u) && team_atomic_add(&at[u].waiting, -1) == 1) {
            order[team_atomic_add(size, 1)] = u;
          }
        },
        [](Index, Index) {});
  }

  INLINE void count_paths(Count begin, Count end) const {
    team_gather<PathCount>(
        into, begin, end, [&](Count i) { return order[i]; },
        [&](Index v, Count arc, PathCount& sum) {
          const Index u = into.head[arc];
          if (is_tight(u, into.weight[arc], v)) sum = sum + PathCount{at[u].count, at[u].scale};
        },
        [&](Index v, PathCount sum) {
          const bool is_large = sum.count >= 0x1p256;
          at[v].count = scaled_down(sum.count, is_large), at[v].scale = sum.scale + is_large;
        });
  }

  // `own` gets what leaves the source, if the level is the first.
  INLINE void come_back(Count begin, Count end, const Tally& tally, Fixed* own) const {
    Fixed* const loads = tally.of_team();
    team_gather<double>(
        out, begin, end, [&](Count i) { return order[i]; },
        [&](Index v, Count arc, double& sum) {
          if (!is_tight(v, out.weight[arc], out.head[arc])) return;
          const Junction& next = at[out.head[arc]];
          const double part = scaled_down(at[v].count / next.count, next.scale - at[v].scale);
          const double share = part * (1 + next.dependency);
          sum += share;
          loads[arc].add_within_team(tally.term(share));
          if (own) own->add_within_team(tally.term(share));
        },
        [&](Index v, double sum) { at[v].dependency = sum; });
  }
};

// Tallies the dependency on each arc of `out`, and after those, for each vertex, that on its arcs
// of the paths which start there.
TEAM_KERNEL void brandes(Count count, const Index* sources, Table distances, Csr out, Csr into,
                         Junctions junctions, Tally tally, Turn turn) {
  struct Progress {
    Count prepared, levels, returned;
    bool has_turned;
  };
  SHARED Index size;
  const Count n = junctions.vertices;
  FOR_EACH_TEAM(i, count) {
    Index* const lists = junctions.lists + turn.slot(i) * (2 * n + 2);
    Junction* const at = reinterpret_cast<Junction*>(junctions.words) + turn.slot(i) * n;
    const Brandes own = {out, into, at, lists, lists + n, &size};
    Progress now = turn.progress<Progress>(i);
    if (team_leader()) {
      if (now.prepared == 0) own.order[0] = sources[i], own.level_end[0] = 0, own.level_end[1] = 1;
      size = own.level_end[now.levels + 1];
    }
    Count steps = turn.steps;
    for (; now.prepared < n && steps > 0; steps -= 16) {
      const Count begin = now.prepared;
      own.count_tight_arcs(distances.row(i), begin,
                           now.prepared = lesser(begin + 16 * team_size(), n));
    }
    team_sync();
    while (steps > 0 && !now.has_turned) {
      const Count begin = own.level_end[now.levels], end = own.level_end[now.levels + 1];
      own.leave(begin, end);
      now.has_turned = size == end, ++now.levels;
      if (team_leader()) own.level_end[now.levels + 1] = size;
      own.count_paths(end, size);
      steps -= 1 + (end - begin) / team_size();
    }
    while (steps > 0 && now.returned < now.levels) {
      const Count level = now.levels - ++now.returned;
      const Count begin = own.level_end[level], end = own.level_end[level + 1];
      own.come_back(begin, end, tally,
                    level ? nullptr : tally.of_team() + out.begin(n) + sources[i]);
      steps -= 1 + (end - begin) / team_size();
    }
    if (team_leader()) turn.save(i, now, steps);
  }
}

EXPORT(brandes)
