// Brandes' betweenness, from known distances. A team takes each source.
//
// Weights are positive integers, so the tight arcs are exact and form a DAG. It is peeled from its
// leaves, level by level. Paths are counted through those levels backwards, in a fixed order, and
// dependencies are then summed through them forwards, in fixed point.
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

// For each slot: four words for each vertex, and six lists that are two longer than there are
// vertices. They start as zeros.
struct Junctions {
  Count* words;
  Index* lists;
  Count vertices;
};

// `dependency` and `waiting` are zero before and after a source. In between, `waiting` counts the
// children that are not peeled yet, less one once the vertex has been offered.
struct Brandes {
  Count vertices;
  Csr into;
  const double* distance;
  Fixed* dependency;
  PathCount* paths;
  Parents* parents;
  Index* waiting;
  Queue order;

  INLINE bool is_parent(Count arc, Index v) const {
    return (distance[into.head[arc]] + into.weight[arc] == distance[v]) &
           (distance[v] < infinity());
  }

  INLINE void find_parents(Count begin, Count end) const {
    team_gather<Parents>(
        into, begin, end, [](Count v) { return Index(v); },
        [&](Index v, Count arc) {
          const unsigned is = is_parent(arc, v);
          if (kWarp == 1 || is) team_atomic_add(waiting + into.head[arc], Index(is));
          return Parents{Index(is), is * unsigned(arc), is * into.head[arc]};
        },
        [&](Index v, Parents found) { parents[v] = found; });
  }

  INLINE void release(Index v) const {
    order.push_within_team_if(team_atomic_add(waiting + v, -1) == 0, v);
  }

  // Calls one(v, parents) for those of a level that have at most one parent, and many(v, arc) for
  // the tight arcs of the others. done(v, sum) gets the sum of the latter. The host fetches
  // `loads` ahead, if they are given.
  template <class Sum, class One, class Many, class Done>
  INLINE void for_level(Count begin, Count end, One one, Many many, Done done,
                        const Fixed* loads = nullptr) const {
    const auto vertex = [&](Count i) {
      if (constexpr Count kAhead = 24; kWarp == 1 && loads && i + 2 * kAhead < vertices) {
        prefetch(parents + order.vertex[i + 2 * kAhead]);
        const Index soon = order.vertex[i + kAhead];
        prefetch(dependency + soon),
            prefetch(loads + (parents[soon].count == 1) * parents[soon].arc);
      }
      const Index v = order.vertex[i];
      const Parents own = parents[v];
      if (own.count > 1) return v;
      return one(v, own), -1;
    };
    const auto term = [&](Index v, Count arc) { return is_parent(arc, v) ? many(v, arc) : Sum{}; };
    team_gather<Sum>(into, begin, end, vertex, term, done);
  }

  INLINE void peel(Count begin, Count end) const {
    for_level<Index>(
        begin, end,
        [&](Index, Parents own) {
          if (own.count) release(Index(own.tail));
        },
        [&](Index, Count arc) { return release(into.head[arc]), 0; }, [](Index, Index) {});
  }

  INLINE void count_paths(Count begin, Count end) const {
    for_level<PathCount>(
        begin, end,
        [&](Index v, Parents own) { paths[v] = own.count ? paths[own.tail] : PathCount{1, 0}; },
        [&](Index, Count arc) { return paths[into.head[arc]]; },
        [&](Index v, PathCount sum) {
          const bool is_large = sum.count >= 0x1p256;
          paths[v] = {scaled_down(sum.count, is_large), sum.scale + is_large};
        });
  }

  INLINE void hand_up(Count begin, Count end, const Tally& tally, Fixed* loads,
                      Fixed* of_sources) const {
    const auto hand_over = [&](Fixed share, Count arc, Index parent) {
      loads[arc].add_within_team(share), dependency[parent].add_within_team(share);
    };
    const auto clear = [&](Index v, Index = 0) { dependency[v] = {0, 0}, waiting[v] = 0; };
    for_level<Index>(
        begin, end,
        [&](Index v, Parents own) {
          const Fixed below = dependency[v];
          if (own.count) {
            hand_over({below.high + Count(tally.high_factor), below.low}, own.arc, Index(own.tail));
          } else if (!below.is_zero()) {
            of_sources[v].add_within_team(below);
          }
          clear(v);
        },
        [&](Index v, Count arc) {
          const PathCount some = paths[into.head[arc]], all = paths[v];
          const double part = scaled_down(some.count / all.count, all.scale - some.scale);
          hand_over(tally.term(part * (1 + tally.value(dependency[v]))), arc, into.head[arc]);
          return 0;
        },
        clear, loads);
  }
};

// Tallies the dependency on each arc of `into`, and after those, for each source, the part of that
// on its own arcs which comes from its own paths.
TEAM_KERNEL void brandes(Count count, Table distances, Csr into, Junctions junctions, Tally tally,
                         Stint stint) {
  // How many vertices have each been given parents, offered and peeled; and how many levels there
  // are, and have been counted and handed up.
  struct Progress {
    Count prepared, offered, peeled, size, levels, counted, handed;
  };
  constexpr Count kRun = 4096;
  SHARED Index size;
  const Count n = junctions.vertices, steps_of_a_run = kRun / team_size();
  Fixed* const loads = tally.of_team();
  FOR_EACH_TEAM(i, count) {
    Count* const words = junctions.words + stint.slot(i) * 4 * n;
    Index *const order = junctions.lists + stint.slot(i) * 6 * (n + 2), *const starts =
                                                                            order + n + 2;
    const Brandes own = {n,
                         into,
                         distances.row(i),
                         reinterpret_cast<Fixed*>(words),
                         reinterpret_cast<PathCount*>(words + 2 * n),
                         reinterpret_cast<Parents*>(starts + 2 * (n + 2)),
                         starts + n + 2,
                         {order, &size}};
    Progress now = stint.progress<Progress>(i);
    if (team_leader()) size = Index(now.size);
    Count steps = stint.steps;
    for (; now.prepared < n && steps > 0; steps -= steps_of_a_run) {
      const Count begin = now.prepared;
      own.find_parents(begin, now.prepared = lesser(begin + kRun, n));
    }
    while (steps > 0 && now.peeled < n) {
      team_sync();
      // The host peels all that it can after each run, while that run is in its cache.
      if (now.offered < n && (kWarp > 1 || now.peeled == now.size)) {
        const Count begin = now.offered;
        TEAM_FOR(v, begin, now.offered = lesser(begin + kRun, n)) own.release(Index(v));
        team_sync();
        steps -= steps_of_a_run;
      } else {
        if (++now.levels; team_leader()) starts[now.levels] = Index(now.size);
        own.peel(now.peeled, now.size);
        steps -= 1 + (now.size - now.peeled) / team_size();
        now.peeled = now.size;
      }
      now.size = size;
    }
    while (steps > 0 && now.handed < now.levels) {
      const bool is_counted = now.counted == now.levels;
      const Count level = is_counted ? now.handed++ : now.levels - ++now.counted;
      const Count begin = starts[level], end = starts[level + 1];
      if (is_counted) {
        own.hand_up(begin, end, tally, loads, loads + into.begin(n));
      } else {
        own.count_paths(begin, end);
      }
      steps -= (1 + is_counted) * (1 + (end - begin) / team_size());
    }
    team_sync();
    if (team_leader()) stint.save(i, now, steps);
  }
}

EXPORT(brandes)
