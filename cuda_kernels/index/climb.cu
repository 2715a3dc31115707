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
      climbs.label[slot * climbs.width + lane] = infinity();
      if (climbs.path) climbs.path[slot * climbs.width + lane] = -1;
    }
  }
  team_sync();
  for (int lane = 0; team_leader() && lane < kWidth; ++lane) {
    climbs.label[tree.slot[at[lane]] * climbs.width + lane] = 0;
  }
  for (Count previous = -2, end = 0;;) {
    Index v = at[0];
    for (int lane = 1; lane < kWidth; ++lane) v = lesser(at[lane], v);
    if (v >= tree.rows) break;
    const Index parent = tree.parent[v];
    const Count first = tree.slot[v] * climbs.width, begin = v == previous + 1 ? end : up.begin(v);
    previous = v, end = up.end(v);
    team_sync();
    // Lanes that are elsewhere relax with infinity, which changes nothing.
    double here[kWidth];
    Index reached = 0;
    AS_VECTOR for (int lane = 0; lane < kWidth; ++lane) {
      const double label = climbs.label[first + lane];
      here[lane] = at[lane] == v ? label : infinity();
      at[lane] = at[lane] == v ? parent : at[lane];
      reached += here[lane] < infinity();
    }
    if (!reached) continue;
    for (int lane = 0; climbs.path && team_leader() && lane < kWidth; ++lane) {
      if (here[lane] < infinity()) climbs.path[first + lane] = v;
    }
    TEAM_FOR(arc, begin, end) {
      double* const there = climbs.label + tree.slot[up.head[arc]] * climbs.width;
      Lanes best;
      best.load(there);
      best.relax(here, up.weight[arc]);
      best.store(there);
    }
  }
}

// Each team climbs from `together` vertices: one, or a member's lanes. Those that are close in the
// tree share most of their way, and so most of the work.
TEAM_KERNEL void climb(Count teams, Count together, const Index* start, Ancestry tree, Csr up,
                       Climbs climbs) {
  FOR_EACH_TEAM(team, teams) {
    const Count first = team * together;
    const Climbs own = {climbs.label + first, climbs.path ? climbs.path + first : nullptr,
                        climbs.width};
    if (together == 1) {
      climb_together<OneLane>(start + first, tree, up, own);
    } else {
      climb_together<ManyLanes>(start + first, tree, up, own);
    }
  }
}

INLINE void relax_arcs(Index v, double here, const Ancestry& tree, const Csr& arcs, double* label) {
  TEAM_FOR(arc, arcs.begin(v), arcs.end(v)) {
    const Index head = arcs.head[arc];
    if (head >= tree.rows) break;
    double& there = label[tree.slot[head]];
    there = lesser(here + arcs.weight[arc], there);
  }
}

// Climbs from both ends of each pair, and takes the best ancestor that the two share. Each team has
// a row of `scratch`, of twice the slots.
TEAM_KERNEL void meet(Count pairs, const Index* sources, const Index* targets, Ancestry tree,
                      Csr up, Csr down, Table scratch, double* distance) {
  FOR_EACH_TEAM(pair, pairs) {
    double *const outward = scratch.row(team_id()), *const inward = outward + tree.slots;
    Index source = tree.row_of[sources[pair]], target = tree.row_of[targets[pair]];
    const Count source_slot = tree.slot[source], target_slot = tree.slots + tree.slot[target];
    TEAM_FOR(slot, 0, 2 * tree.slots) {
      outward[slot] = slot == source_slot || slot == target_slot ? 0 : infinity();
    }
    team_sync();
    double best = infinity();
    for (Index v; (v = lesser(source, target)) < tree.rows;) {
      const Index slot = tree.slot[v], parent = tree.parent[v];
      const double there = v == source ? outward[slot] : infinity();
      const double back = v == target ? inward[slot] : infinity();
      best = lesser(there + back, best);
      if (there < best) relax_arcs(v, there, tree, up, outward);
      if (back < best) relax_arcs(v, back, tree, down, inward);
      source = v == source ? parent : source;
      target = v == target ? parent : target;
      team_sync();
    }
    if (team_leader()) distance[pair] = best;
  }
}

EXPORT(climb)
EXPORT(meet)
