// How a team goes through the arcs of many vertices at once.
#pragma once
#include "support/stints.cuh"
#include "support/team.cuh"
#include "support/views.cuh"

constexpr Count kArcsPerStep = 4;
constexpr Count kAllArcs = Count(1) << 40;
constexpr Index kMostHubs = 256;

// Calls visit(v, first, end, step) for the arcs of each v = vertex(i) that is not -1, for i below
// `size`, with a barrier before and after. A member takes a vertex. But all share a hub, which has
// more arcs than there are members, and then `step` is over 1. Only `kMostHubs` are shared. Returns
// about how many steps of a stint that took. A vertex counts with its `most_counted` arcs at most.
template <class Vertex, class Visit>
INLINE Count team_for_arcs_of(const Csr& arcs, Count size, Vertex vertex, Visit visit,
                              Count most_counted = kAllArcs) {
  Count own_arcs = 0;
#ifdef __CUDACC__
  SHARED Index hubs[kMostHubs];
  SHARED Index num_hubs, most_arcs;
  if (team_leader()) num_hubs = most_arcs = 0;
  team_sync();
  TEAM_FOR(i, 0, size) {
    const Index v = vertex(i);
    if (v < 0) continue;
    const Count first = arcs.begin(v), end = arcs.end(v);
    const Index place = end - first > team_size() ? team_atomic_add(&num_hubs, 1) : kMostHubs;
    if (place < kMostHubs) {
      hubs[place] = v;
    } else {
      visit(v, first, end, 1);
      own_arcs += lesser(end - first, most_counted);
    }
  }
  if (own_arcs > 2 * kArcsPerStep) atomic_max(&most_arcs, Index(own_arcs));
  team_sync();
  own_arcs = most_arcs;
  for (Index i = 0, count = lesser(num_hubs, kMostHubs); i < count; ++i) {
    const Index v = hubs[i];
    const Count first = arcs.begin(v), end = arcs.end(v);
    visit(v, first + team_rank(), end, team_size());
    own_arcs += kArcsPerStep + lesser(end - first, most_counted) / team_size();
  }
  team_sync();
#else
  for (Count i = 0; i < size; ++i) {
    const Index v = vertex(i);
    if (v < 0) continue;
    const Count first = arcs.begin(v), end = arcs.end(v);
    visit(v, first, end, 1);
    own_arcs += lesser(end - first, most_counted);
  }
#endif
  return 1 + greater(size / team_size(), own_arcs / kArcsPerStep);
}

// The same for the vertices of a list.
template <class Visit>
INLINE Count team_for_arcs(const Csr& arcs, const Index* list, Count size, Visit visit,
                           Count most_counted = kAllArcs) {
  const auto vertex = [&](Count i) {
    if (kWarp == 1 && i + 4 < size) prefetch(arcs.head + arcs.begin(list[i + 4]));
    return list[i];
  };
  return team_for_arcs_of(arcs, size, vertex, visit, most_counted);
}

// Calls done(v, sum), with the sum of term(v, arc) over the arcs of each v = vertex(i) that is not
// -1. Every hub is shared, so the order of the terms is always the same.
template <class T, class Vertex, class Term, class Done>
INLINE void team_gather(const Csr& arcs, Count begin, Count end, Vertex vertex, Term term,
                        Done done) {
  const auto add_up = [&](Index v, Count arc, Count last, int step) {
    T sum = {};
    for (; arc < last; arc += step) sum = sum + term(v, arc);
    if (step > 1) sum = team_total(sum, [](T a, T b) { return a + b; });
    if (step == 1 || team_leader()) done(v, sum);
  };
  for (Count first = begin; first < end; first += kMostHubs) {
    const auto nth = [&](Count i) { return vertex(first + i); };
    team_for_arcs_of(arcs, lesser<Count>(end - first, kMostHubs), nth, add_up);
  }
}

// One stint of a search, level by level, from the vertices in `queue`. visit(v, arc, level) pushes
// those that it finds, whose level is given; the first vertices have level 0.
template <class Visit>
INLINE void team_search(const Csr& arcs, const Queue& queue, const Stint& stint, Visit visit) {
  struct Progress {
    Count begin, level;
  };
  Progress at = stint.progress<Progress>(0);
  Count steps = stint.steps;
  for (Count end; steps > 0 && at.begin < (end = *queue.size); at.begin = end) {
    const Index level = Index(++at.level);
    steps -= team_for_arcs(arcs, queue.vertex + at.begin, end - at.begin,
                           [&](Index v, Count arc, Count last, int step) {
                             for (; arc < last; arc += step) visit(v, arc, level);
                           });
  }
  team_sync();
  if (team_leader()) stint.save(0, at, steps);
}
