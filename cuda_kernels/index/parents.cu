// Searches of an index that keep their parents.
//
// All take the same path. In a climb the first arc to give the least distance wins. On the way down
// a row prefers what the climb found, and then its first arc. The `head` of an arc is here a place
// in the team's tree, which starts with the slots of the climb.
#include "index/ancestry.cuh"
#include "index/arrivals.cuh"
#include "support/fixed.cuh"
#include "support/views.cuh"

// The sources that a team takes side by side.
constexpr int kTogether = Arrivals::kWidth;

// For each team, `size` places with a lane for each of its sources. A link has the parent's place
// in its high word and the step from there in its low word, and is -1 for the source and where no
// path leads. `row` says which ancestor of the source each slot holds.
struct Trees {
  double* distance;
  Count* link;
  Index* row;
  Count size;

  INLINE Trees at(Count number, int lanes) const {
    const Count first = number * size * lanes;
    return {distance + first, link + first, row + first, size};
  }
  INLINE Index parent(Count at) const { return Index(link[at] >> 32); }
  INLINE Index step(Count at) const { return Index(link[at]); }
};

// Its steps are the arcs of `up`. Lanes beyond `count` repeat the last source.
template <class Lanes>
INLINE void climb_with_parents(const Index* sources, Count count, const Ancestry& tree,
                               const Csr& up, const Trees& own) {
  constexpr int kWidth = Lanes::kWidth;
  Index at[kWidth];
  for (int lane = 0; lane < kWidth; ++lane)
    at[lane] = tree.row_of[sources[lesser<Count>(lane, count - 1)]];
  TEAM_FOR(i, 0, tree.slots * kWidth) {
    own.distance[i] = i / kWidth == tree.slot[at[i % kWidth]] ? 0 : infinity();
    own.link[i] = own.row[i] = -1;
  }
  const auto distance = [&](Count slot, int lane) { return own.distance[slot * kWidth + lane]; };
  climb_from(at, tree, distance, [&](Index v, Count slot, const double* here) {
    for (int lane = 0; team_leader() && lane < kWidth; ++lane) {
      if (here[lane] < infinity()) own.row[slot * kWidth + lane] = v;
    }
    TEAM_FOR(arc, up.begin(v), up.end(v)) {
      const Count first = Count(up.head[arc]) * kWidth;
      Lanes best;
      best.load(own.distance + first, own.link + first);
      best.relax(here, up.weight[arc], slot << 32 | arc);
      best.store(own.distance + first, own.link + first);
    }
  });
}

// Improves on what is known by the arcs from `begin` to `end`, which `sharers` members share. The
// first of them gets the result. The step of an arc is its number plus `first_step`.
template <class Lanes>
INLINE void take_best_arc(Lanes& best, const Csr& down, Count begin, Count end, Count first_step,
                          int sharers, const double* distance) {
  for (Count arc = begin + team_rank() % sharers; arc < end; arc += sharers) {
    const Count head = down.head[arc];
    best.relax(distance + head * Lanes::kWidth, down.weight[arc], head << 32 | (first_step + arc));
  }
  best.share(sharers);
}

// For each pair, `count` legs in travel order, at the end of a row of twice the slots.
struct Traces {
  Index* leg;
  Index* count;
};

// A team is one warp. Its tree has the slots twice: the second time for the target's ancestors.
TEAM_KERNEL void trace_routes(Count pairs, const Index* sources, const Index* targets,
                              Ancestry tree, Csr up, Csr down, Trees trees, Traces traces) {
  const Trees outward = trees.at(team_id(), 1);
  const Count slots = tree.slots;
  const Trees inward = {outward.distance + slots, outward.link + slots, outward.row + slots, slots};
  Index* const ancestor = inward.row;
  FOR_EACH_TEAM(pair, pairs) {
    climb_with_parents<OneArrival>(sources + pair, 1, tree, up, outward);
    const Index target = tree.row_of[targets[pair]];
    Index depth = 0;
    for (Index v = target; v < tree.rows; v = tree.parent[v], ++depth) {
      if (team_leader()) ancestor[depth] = v;
    }
    team_sync();
    while (depth-- > 0) {
      const Index v = ancestor[depth], slot = tree.slot[v];
      OneArrival best = {outward.row[slot] == v ? outward.distance[slot] : infinity()};
      take_best_arc(best, down, down.begin(v), down.end(v), 0, kWarp, inward.distance);
      if (team_leader()) best.store(inward.distance + slot, inward.link + slot);
      team_sync();
    }
    if (team_leader()) {
      Index *const end = traces.leg + (pair + 1) * 2 * tree.slots, *leg = end;
      Index slot = tree.slot[target];
      if (inward.distance[slot] < infinity()) {
        for (; inward.link[slot] >= 0; slot = inward.parent(slot)) {
          *--leg = down.edge[inward.step(slot)];
        }
        for (; outward.link[slot] >= 0; slot = outward.parent(slot)) {
          *--leg = up.edge[outward.step(slot)];
        }
      }
      traces.count[pair] = Index(end - leg);
    }
    team_sync();
  }
}

// The rows above some targets, by descending slot. Row i has the place `slots + i`. The step `stay`
// leads from a slot of the climb to its row here, and the arcs are the steps after that.
struct Cone {
  const Count* first_of_level;
  const Index* row;
  const Count* offsets;
  const Index* head;
  const double* weight;
  Count stay;
  const Index* place_of_target;
  Count targets;
};

// A source's way has a stride for each level of the cone on the way down and, for loads, one for
// each on the way back. A launch takes those from `first` to before `end`, of `all`.
struct Strides {
  Count first;
  Count end;
  Count all;

  // A tree is a team's, unless it must last from one launch to the next.
  INLINE Count tree_of(Count item) const { return end - first == all ? team_id() : item; }
};

// Calls reached(place) for each row of those levels, after its parents.
template <class Reached>
INLINE void descend_with_parents(const Cone& cone, Count slots, Strides strides, const Trees& own,
                                 Reached reached) {
  const Csr down = {cone.offsets, cone.head, cone.weight, nullptr};
  Count end = cone.first_of_level[lesser(strides.first, slots)];
  for (Count level = strides.first; level < lesser(strides.end, slots); ++level) {
    const Count slot = slots - 1 - level, begin = end;
    end = cone.first_of_level[level + 1];
    if (begin == end) continue;
    // The rows near the top are few and have many arcs, so members share them.
    int sharers = kWarp;
    while (sharers > 1 && sharers * (end - begin) > team_size()) sharers /= 2;
    for (Count first = begin; first < end; first += team_size() / sharers) {
      const Count i = first + team_rank() / sharers;
      const Index row = i < end ? cone.row[i] : -2;
      const Index* const climbed = own.row + slot * kTogether;
      Index matches = 0;
      AS_VECTOR for (int lane = 0; lane < kTogether; ++lane) matches += climbed[lane] == row;
      Arrivals best;
      if (matches) {
        double distance[kTogether];
        for (int lane = 0; lane < kTogether; ++lane) {
          distance[lane] =
              climbed[lane] == row ? own.distance[slot * kTogether + lane] : infinity();
        }
        best.relax(distance, 0, slot << 32 | cone.stay);
      }
      take_best_arc(best, down, down.begin(lesser(i, end)), down.begin(lesser(i + 1, end)),
                    cone.stay + 1, sharers, own.distance);
      if (i >= end || team_rank() % sharers) continue;
      best.store(own.distance + (slots + i) * kTogether, own.link + (slots + i) * kTogether);
      reached(slots + i);
    }
    team_sync();
  }
}

// `width` columns of the values: by step, by each team's places, and in a result of `columns` in
// all.
struct Sums {
  const double* of_step;
  double* of_place;
  double* out;
  Count columns;
};

// An item is `kTogether` of the `count` sources.
template <int width>
TEAM_KERNEL void sum_paths(Count teams, Count count, const Index* sources, Strides strides,
                           Ancestry tree, Csr up, Cone cone, Trees trees, Sums sums) {
  Trees own;
  double* total;
  const auto add_up = [&](Count place) {
    for (int lane = 0; lane < kTogether; ++lane) {
      const Count at = place * kTogether + lane, parent = own.parent(at), step = own.step(at);
      double sum[width];
      for (int k = 0; k < width; ++k) {
        sum[k] = parent < 0 ? own.distance[at]
                            : total[(parent * kTogether + lane) * width + k] +
                                  sums.of_step[step * width + k];
      }
      for (int k = 0; k < width; ++k) total[at * width + k] = sum[k];
    }
  };
  FOR_EACH_TEAM(team, teams) {
    const Count first = team * kTogether, lanes = lesser<Count>(count - first, kTogether);
    own = trees.at(strides.tree_of(team), kTogether);
    total = sums.of_place + strides.tree_of(team) * own.size * kTogether * width;
    if (strides.first == 0) {
      climb_with_parents<Arrivals>(sources + first, lanes, tree, up, own);
      for (Count slot = 0; team_leader() && slot < tree.slots; ++slot) add_up(slot);
      team_sync();
    }
    descend_with_parents(cone, tree.slots, strides, own, add_up);
    if (strides.end < strides.all) continue;
    TEAM_FOR(target, 0, cone.targets) {
      const double* from = total + Count(cone.place_of_target[target]) * kTogether * width;
      for (Count source = first; source < first + lanes; ++source, from += width) {
        double* const to = sums.out + (source * cone.targets + target) * sums.columns;
        for (Count k = 0; k < width; ++k) to[k] = from[k];
      }
    }
  }
}

// A CSR with a row for each of some sources. Without `target`, each row has every target.
struct Demand {
  const Index* source;
  const Count* offsets;
  const Index* target;
  const double* amount;
  Count sources;
};

// Tallies the load of each step, and under `stay` the demand that has no path. `words` has a flow
// for each lane of each team's places, which is zero before and after.
TEAM_KERNEL void load_paths(Count teams, Demand demand, Strides strides, Ancestry tree, Csr up,
                            Cone cone, Trees trees, Count* words, Tally tally) {
  Trees own;
  Fixed* flow;
  Fixed* const loads = tally.of_team();
  const auto hand_up = [&](Count place) {
    for (int lane = 0; lane < kTogether; ++lane) {
      const Count at = place * kTogether + lane, parent = own.parent(at), step = own.step(at);
      const Fixed load = flow[at];
      if (load.is_zero()) continue;
      flow[at] = {0, 0};
      if (parent >= 0) {
        flow[parent * kTogether + lane].add_within_team(load);
        if (step != cone.stay) loads[step].add_within_team(load);
      } else if (own.distance[at] > 0) {
        loads[cone.stay].add_within_team(load);
      }
    }
  };
  FOR_EACH_TEAM(team, teams) {
    const Count first = team * kTogether, lanes = lesser<Count>(demand.sources - first, kTogether);
    own = trees.at(strides.tree_of(team), kTogether);
    flow = reinterpret_cast<Fixed*>(words) + strides.tree_of(team) * own.size * kTogether;
    for (Count lane = 0; strides.first == 0 && lane < lanes; ++lane) {
      const Count begin = demand.offsets[first + lane];
      TEAM_FOR(at, begin, demand.offsets[first + lane + 1]) {
        const Count place = cone.place_of_target[demand.target ? demand.target[at] : at - begin];
        flow[place * kTogether + lane].add_within_team(tally.term(demand.amount[at]));
      }
    }
    if (strides.first == 0)
      climb_with_parents<Arrivals>(demand.source + first, lanes, tree, up, own);
    descend_with_parents(cone, tree.slots, strides, own, [](Count) {});
    for (Count stride = greater(strides.first, tree.slots); stride < strides.end; ++stride) {
      const Count level = strides.all - 1 - stride;
      TEAM_FOR(i, cone.first_of_level[level], cone.first_of_level[level + 1]) {
        hand_up(tree.slots + i);
      }
      team_sync();
    }
    if (strides.end < strides.all) continue;
    for (Count slot = tree.slots - 1; team_leader() && slot >= 0; --slot) hand_up(slot);
    team_sync();
  }
}

EXPORT(trace_routes)
EXPORT(sum_paths<1>)
EXPORT(sum_paths<2>)
EXPORT(sum_paths<3>)
EXPORT(sum_paths<4>)
EXPORT(load_paths)
