// Searches up the elimination tree. Every upward arc ends on the way to the root, so they need no
// queue.
#include "index/ancestry.cuh"
#include "index/lanes.cuh"
#include "support/views.cuh"

template <class Lanes>
INLINE void climb_together(const Index* start, const Ancestry& tree, const Csr& up, Climbs climbs) {
  constexpr int kWidth = Lanes::kWidth;
  Index at[kWidth];
  for (int lane = 0; lane < kWidth; ++lane) at[lane] = tree.row_of[start[lane]];
  TEAM_FOR(slot, 0, tree.slots) {
    for (int lane = 0; lane < kWidth; ++lane) {
      climbs.distance[slot * climbs.width + lane] = infinity();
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
  climb_from(at, tree, distance, [&](Index v, Count slot, const double* here) {
    const Count begin = v == previous + 1 ? end : up.begin(v);
    previous = v, end = up.end(v);
    for (int lane = 0; climbs.path && team_leader() && lane < kWidth; ++lane) {
      if (here[lane] < infinity()) climbs.path[slot * climbs.width + lane] = v;
    }
    TEAM_FOR(arc, begin, end) {
      double* const there = climbs.distance + tree.slot[up.head[arc]] * climbs.width;
      Lanes best;
      best.load(there);
      best.relax(here, up.weight[arc]);
      best.store(there);
    }
  });
}

// Each team climbs from `together` vertices: one, or a member's lanes. Those that are close in the
// tree share most of their way, and so most of the work.
TEAM_KERNEL void climb(Count teams, Count together, const Index* start, Ancestry tree, Csr up,
                       Climbs climbs) {
  FOR_EACH_TEAM(team, teams) {
    const Count first = team * together;
    const Climbs own = {climbs.distance + first, climbs.path ? climbs.path + first : nullptr,
                        climbs.width};
    if (together == 1) {
      climb_together<OneLane>(start + first, tree, up, own);
    } else {
      climb_together<ManyLanes>(start + first, tree, up, own);
    }
  }
}

INLINE void relax_arcs(Index v, double here, const Ancestry& tree, const Csr& arcs,
                       double* distance) {
  TEAM_FOR(arc, arcs.begin(v), arcs.end(v)) {
    const Index head = arcs.head[arc];
    if (head >= tree.rows) break;
    double& there = distance[tree.slot[head]];
    there = lesser(here + arcs.weight[arc], there);
  }
}

// Climbs from both ends of each pair, and takes the best ancestor that the two share. Each team has
// a row of `scratch`, of twice the slots.
TEAM_KERNEL void meet(Count pairs, const Index* sources, const Index* targets, Ancestry tree,
                      Csr up, Csr down, Table scratch, double* out) {
  FOR_EACH_TEAM(pair, pairs) {
    double *const outward = scratch.row(team_id()), *const inward = outward + tree.slots;
    Index at[] = {tree.row_of[sources[pair]], tree.row_of[targets[pair]]};
    const Count source_slot = tree.slot[at[0]], target_slot = tree.slots + tree.slot[at[1]];
    TEAM_FOR(slot, 0, 2 * tree.slots) {
      outward[slot] = slot == source_slot || slot == target_slot ? 0 : infinity();
    }
    double best = infinity();
    const auto distance = [&](Count slot, int lane) { return outward[lane * tree.slots + slot]; };
    climb_from(at, tree, distance, [&](Index v, Count, const double* here) {
      best = lesser(here[0] + here[1], best);
      if (here[0] < best) relax_arcs(v, here[0], tree, up, outward);
      if (here[1] < best) relax_arcs(v, here[1], tree, down, inward);
    });
    if (team_leader()) out[pair] = best;
  }
}

EXPORT(climb)
EXPORT(meet)
