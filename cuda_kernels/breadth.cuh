// How a team goes through the arcs of many vertices at once.
#pragma once
#include "turns.cuh"
#include "views.cuh"

// Calls visit(v, first, end, step) for the arcs of each vertex v of a list, and has a barrier
// before and after. A member takes a vertex, but all share one with more arcs than there are
// members.
template <class Visit>
INLINE void team_for_arcs(const Csr& arcs, const Index* list, Count size, Visit visit) {
#ifdef __CUDACC__
  constexpr Index kMostHubs = 256;
  SHARED Index hubs[kMostHubs];
  SHARED Index num_hubs;
  if (team_leader()) num_hubs = 0;
  team_sync();
  TEAM_FOR(i, 0, size) {
    const Index v = list[i];
    const Count first = arcs.begin(v), end = arcs.end(v);
    const Index place = end - first > team_size() ? team_atomic_add(&num_hubs, 1) : kMostHubs;
    if (place < kMostHubs) {
      hubs[place] = v;
    } else {
      visit(v, first, end, 1);
    }
  }
  team_sync();
  for (Index i = 0, count = lesser(num_hubs, kMostHubs); i < count; ++i) {
    const Index v = hubs[i];
    visit(v, arcs.begin(v) + team_rank(), arcs.end(v), team_size());
  }
  team_sync();
#else
  for (Count i = 0; i < size; ++i) {
    if (i + 4 < size) prefetch(arcs.head + arcs.begin(list[i + 4]));
    visit(list[i], arcs.begin(list[i]), arcs.end(list[i]), 1);
  }
#endif
}

// What a level of a search costs of a turn.
INLINE Count steps_for(Count vertices) { return 1 + vertices / team_size(); }

// One turn of a search, level by level, from the vertices in `queue`. visit(v, arc, level) pushes
// those that it finds, whose level is given; the first vertices have level 0.
template <class Visit>
INLINE void team_search(const Csr& arcs, const Queue& queue, const Turn& turn, Visit visit) {
  struct Progress {
    Count begin, level;
  };
  Progress at = turn.progress<Progress>(0);
  Count steps = turn.steps;
  for (Count end; steps > 0 && at.begin < (end = *queue.size); at.begin = end) {
    const Index level = Index(++at.level);
    steps -= steps_for(end - at.begin);
    team_for_arcs(arcs, queue.vertex + at.begin, end - at.begin,
                  [&](Index v, Count arc, Count last, int step) {
                    for (; arc < last; arc += step) visit(v, arc, level);
                  });
  }
  team_sync();
  if (team_leader()) turn.save(0, at, steps);
}
