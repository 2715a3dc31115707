// Searches up the elimination tree. Every upward arc ends on the way to the root, so they need no
// queue.
#include "index/ancestry.cuh"
#include "index/lanes.cuh"
#include "support/views.cuh"

template <class Lanes, class T>
INLINE void climb_together(const Index* start, const Ancestry& tree, const CsrOf<T>& up,
                           Climbs<T> climbs) {
  constexpr int kWidth = Lanes::kWidth;
  Index at[kWidth];
  for (int lane = 0; lane < kWidth; ++lane) at[lane] = tree.row_of[start[lane]];
  TEAM_FOR(slot, 0, tree.slots) {
    for (int lane = 0; lane < kWidth; ++lane) {
      climbs.distance[slot * climbs.width + lane] = infinity<T>();
      if (climbs.path) climbs.path[slot * climbs.width + lane] = -1;
    }
  }
  team_sync();
  for (int lane = 0; team_leader() && lane < kWidth; ++lane) {
    climbs.distance[tree.slot[at[lane]] * climbs.width + lane] = 0;
  }
  Count previous = -2, end = 0;
  const auto distance = [&](Count slot, int lane) {
    return climbs.distance[slot * climbs.width + lane];
  };
  climb_from(at, tree, distance, [&](Index v, Count slot, const T* here) {
    const Count begin = v == previous + 1 ? end : up.begin(v);
    previous = v, end = up.end(v);
    for (int lane = 0; climbs.path && team_leader() && lane < kWidth; ++lane) {
      if (here[lane] < infinity<T>()) climbs.path[slot * climbs.width + lane] = v;
    }
    TEAM_FOR(arc, begin, end) {
      T* const there = climbs.distance + tree.slot[up.head[arc]] * climbs.width;
      Lanes best;
      best.load(there);
      best.relax(here, up.weight[arc]);
      best.store(there);
    }
  });
}

// Each team climbs from `together` vertices: one, or a member's lanes. Those that are close in the
// tree share most of their way, and so most of the work.
template <class T>
TEAM_KERNEL void climb(Count teams, Count together, const Index* start, Ancestry tree, CsrOf<T> up,
                       Climbs<T> climbs) {
  FOR_EACH_TEAM(team, teams) {
    const Count first = team * together;
    const Climbs<T> own = climbs.from(first);
    if (together == 1) {
      climb_together<OneLane<T>>(start + first, tree, up, own);
    } else {
      climb_together<ManyLanes<T, kSlab>>(start + first, tree, up, own);
    }
  }
}

template <class T>
INLINE void relax_arcs(Index v, T here, const Ancestry& tree, const CsrOf<T>& arcs, T* distance) {
  TEAM_FOR(arc, arcs.begin(v), arcs.end(v)) {
    const Index head = arcs.head[arc];
    if (head >= tree.rows) break;
    T& there = distance[tree.slot[head]];
    there = lesser(here + arcs.weight[arc], there);
  }
}

// Climbs from both ends of each pair, and takes the best ancestor that the two share. Each team has
// a row of `scratch`, of twice the slots.
template <class T>
TEAM_KERNEL void meet(Count pairs, const Index* sources, const Index* targets, TableOf<T> scratch,
                      double* out, Ancestry tree, CsrOf<T> up, CsrOf<T> down) {
  FOR_EACH_TEAM(pair, pairs) {
    T *const outward = scratch.row(team_id()), *const inward = outward + tree.slots;
    Index at[] = {tree.row_of[sources[pair]], tree.row_of[targets[pair]]};
    const Count source_slot = tree.slot[at[0]], target_slot = tree.slots + tree.slot[at[1]];
    TEAM_FOR(slot, 0, 2 * tree.slots) {
      outward[slot] = slot == source_slot || slot == target_slot ? 0 : infinity<T>();
    }
    T best = infinity<T>();
    const auto distance = [&](Count slot, int lane) { return outward[lane * tree.slots + slot]; };
    climb_from(at, tree, distance, [&](Index v, Count, const T* here) {
      best = lesser(here[0] + here[1], best);
      if (here[0] < best) relax_arcs(v, here[0], tree, up, outward);
      if (here[1] < best) relax_arcs(v, here[1], tree, down, inward);
    });
    if (team_leader()) out[pair] = as_distance<double>(best);
  }
}

// The same from finished climbs: pair i has outward climb i, and inward climb `arrival[i]`. The
// rows of its ends are given. A team is one thread.
template <class T>
TEAM_KERNEL void join_climbs(Count pairs, const Index* source_row, const Index* target_row,
                             const Index* arrival, Ancestry tree, Climbs<T> outward,
                             Climbs<T> inward, double* out) {
  FOR_EACH_TEAM(i, pairs) {
    Index low = source_row[i], high = target_row[i];
    while (low != high) {
      const Index lower = lesser(low, high);
      high = greater(low, high), low = tree.parent[lower];
    }
    const T *const there = outward.from(i).distance, *const back = inward.from(arrival[i]).distance;
    T best = infinity<T>();
    for (Count slot = low < tree.rows ? tree.slot[low] : tree.slots; slot < tree.slots; ++slot) {
      best = lesser(there[slot * outward.width] + back[slot * inward.width], best);
    }
    out[i] = as_distance<double>(best);
  }
}

// The length of the longest chain of arcs from each row of some groups, which bounds its climb.
// `reach` starts as zeros, and has that of the levels above.
TEAM_KERNEL void bound_climbs(Count groups, const Count* group_offsets, CsrOf<Whole> arcs,
                              Index* reach) {
  FOR_EACH_TEAM(group, groups) {
    for (Count v = group_offsets[group + 1] - 1, first = group_offsets[group]; v >= first; --v) {
      Whole longest = 0;
      TEAM_FOR(arc, arcs.begin(v), arcs.end(v)) {
        longest = greater(reach[arcs.head[arc]] + arcs.weight[arc], longest);
      }
      if (longest) atomic_max(reach + v, Index(lesser(longest, infinity<Whole>())));
      team_sync();
    }
  }
}

EXPORT(climb<Whole>)
EXPORT(climb<float>)
EXPORT(climb<double>)
EXPORT(meet<Whole>)
EXPORT(meet<float>)
EXPORT(meet<double>)
EXPORT(join_climbs<Whole>)
EXPORT(join_climbs<float>)
EXPORT(join_climbs<double>)
EXPORT(bound_climbs)
