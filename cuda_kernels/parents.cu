// Searches of an index that keep their parents. A team takes each source.
//
// All take the same path. In a climb the first arc to give the least distance wins. On the way down
// a row prefers what the climb found, and then its first arc. The `head` of an arc is here a place
// in the team's tree, which starts with the slots of the climb.
#include "ancestry.cuh"
#include "fixed.cuh"
#include "team.cuh"
#include "views.cuh"

// For each team, a tree of `size` places. A link has the parent's place in its high word and the
// step from there in its low word, and is -1 for the source and where no path leads. `row` says
// which ancestor of the source each slot holds.
struct Trees {
  double* label;
  Count* link;
  Index* row;
  Count size;

  INLINE Trees of_team() const {
    const Count first = team_id() * size;
    return {label + first, link + first, row + first, size};
  }
  INLINE Index parent(Count place) const { return Index(link[place] >> 32); }
  INLINE Index step(Count place) const { return Index(link[place]); }
};

// Its steps are the arcs of `up`.
INLINE void climb_with_parents(Index source, const Ancestry& tree, const Csr& up,
                               const Trees& own) {
  const Index start = tree.row_of[source], first_slot = tree.slot[start];
  TEAM_FOR(slot, 0, tree.slots) {
    own.label[slot] = slot == first_slot ? 0 : infinity();
    own.link[slot] = own.row[slot] = -1;
  }
  team_sync();
  for (Index v = start; v < tree.rows; v = tree.parent[v]) {
    const Count slot = tree.slot[v];
    const double here = own.label[slot];
    if (here == infinity()) continue;
    if (team_leader()) own.row[slot] = v;
    TEAM_FOR(arc, up.begin(v), up.end(v)) {
      const Index head = up.head[arc];
      const Count there = bits_of(here + up.weight[arc]), best = bits_of(own.label[head]);
      const Count link = own.link[head], improves = (there - best) >> 63;
      own.link[head] = link ^ ((link ^ (slot << 32 | arc)) & improves);
      own.label[head] = from_bits(lesser(there, best));
    }
    team_sync();
  }
}

// The best of the arcs from `begin` to `end`, which `lanes` members share, or -1 if none beats
// `known`. Distances are compared by their bits, which is faster.
INLINE Best<Count> best_arc(const Csr& down, Count begin, Count end, int lanes, const double* label,
                            double known) {
  Best<Count> best = {bits_of(known), -1};
  for (Count arc = begin + team_rank() % lanes; arc < end; arc += lanes) {
    const Count there = bits_of(label[down.head[arc]] + down.weight[arc]);
    best.at = there < best.value ? Index(arc) : best.at;
    best.value = lesser(there, best.value);
  }
  return least_of_lanes(best, lanes);
}

// For each pair, `count` ways in travel order, at the end of a row of twice the slots.
struct Traces {
  Index* way;
  Index* count;
};

// A team is one warp. Its tree has the slots twice: the second time for the target's ancestors.
TEAM_KERNEL void trace_routes(Count pairs, const Index* sources, const Index* targets,
                              Ancestry tree, Csr up, Csr down, Trees trees, Traces traces) {
  const Trees outward = trees.of_team();
  double* const label = outward.label + tree.slots;
  Count* const last_arc = outward.link + tree.slots;
  Index* const ancestor = outward.row + tree.slots;
  FOR_EACH_TEAM(pair, pairs) {
    climb_with_parents(sources[pair], tree, up, outward);
    const Index target = tree.row_of[targets[pair]];
    Index depth = 0;
    for (Index v = target; v < tree.rows; v = tree.parent[v], ++depth) {
      if (team_leader()) ancestor[depth] = v;
    }
    team_sync();
    while (depth-- > 0) {
      const Index v = ancestor[depth], slot = tree.slot[v];
      const double climbed = outward.row[slot] == v ? outward.label[slot] : infinity();
      const Best<Count> best = best_arc(down, down.begin(v), down.end(v), kWarp, label, climbed);
      if (team_leader()) label[slot] = from_bits(best.value), last_arc[slot] = best.at;
      team_sync();
    }
    if (team_leader()) {
      Index *const end = traces.way + (pair + 1) * 2 * tree.slots, *way = end;
      Index slot = tree.slot[target];
      if (label[slot] < infinity()) {
        for (Count arc; (arc = last_arc[slot]) >= 0; slot = down.head[arc]) *--way = down.edge[arc];
        for (; outward.link[slot] >= 0; slot = outward.parent(slot)) {
          *--way = up.edge[outward.step(slot)];
        }
      }
      traces.count[pair] = Index(end - way);
    }
    team_sync();
  }
}

// The rows above some targets, by descending slot. Row i has the place `slots + i`, and its arcs
// are steps from `first_step` on. The step `stay` leads from a slot of the climb to its row here.
struct Cone {
  const Count* first_of_level;
  const Index* row;
  const Count* offsets;
  const Index* head;
  const double* weight;
  Count first_step;
  Count stay;
  const Index* place_of_target;
  Count targets;
};

// Calls reached(place) for each row of the cone, after its parent.
template <class Reached>
INLINE void descend_with_parents(const Cone& cone, Count slots, const Trees& own, Reached reached) {
  const Csr down = {cone.offsets, cone.head, cone.weight, nullptr};
  for (Count level = 0, end = 0; level < slots; ++level) {
    const Count slot = slots - 1 - level, begin = end;
    end = cone.first_of_level[level + 1];
    if (begin == end) continue;
    // The rows near the top are few and have many arcs, so members share them.
    int lanes = kWarp;
    while (lanes > 1 && lanes * (end - begin) > team_size()) lanes /= 2;
    const Index climbed_row = own.row[slot];
    for (Count first = begin; first < end; first += team_size() / lanes) {
      const Count i = first + team_rank() / lanes;
      const bool was_climbed = i < end && cone.row[i] == climbed_row;
      const Best<Count> best =
          best_arc(down, down.begin(lesser(i, end)), down.begin(lesser(i + 1, end)), lanes,
                   own.label, was_climbed ? own.label[slot] : infinity());
      if (i >= end || team_rank() % lanes) continue;
      Count link = was_climbed ? slot << 32 | cone.stay : -1;
      if (best.at >= 0) link = Count(cone.head[best.at]) << 32 | (cone.first_step + best.at);
      own.label[slots + i] = from_bits(best.value), own.link[slots + i] = link;
      reached(slots + i);
    }
    team_sync();
  }
}

// Some columns of the values: by step, by each team's places, and in a result of `columns` in all.
struct Sums {
  const double* of_step;
  double* of_place;
  double* out;
  Count width;
  Count columns;
};

TEAM_KERNEL void sum_paths(Count count, const Index* sources, Ancestry tree, Csr up, Cone cone,
                           Trees trees, Sums sums) {
  const Trees own = trees.of_team();
  const Count width = sums.width;
  double* const total = sums.of_place + team_id() * own.size * width;
  const auto add_up = [&](Count place) {
    const Count parent = own.parent(place), step = own.step(place);
    for (Count k = 0; k < width; ++k) {
      total[place * width + k] = parent < 0
                                     ? own.label[place]
                                     : total[parent * width + k] + sums.of_step[step * width + k];
    }
  };
  FOR_EACH_TEAM(source, count) {
    climb_with_parents(sources[source], tree, up, own);
    for (Count slot = 0; team_leader() && slot < tree.slots; ++slot) {
      if (own.row[slot] >= 0) add_up(slot);
    }
    team_sync();
    descend_with_parents(cone, tree.slots, own, add_up);
    TEAM_FOR(target, 0, cone.targets) {
      const double* const from = total + cone.place_of_target[target] * width;
      double* const to = sums.out + (source * cone.targets + target) * sums.columns;
      for (Count k = 0; k < width; ++k) to[k] = from[k];
    }
  }
}

// A CSR with a row for each source. Without `target`, each row has every target.
struct Demand {
  const Count* offsets;
  const Index* target;
  const double* amount;
};

// Tallies the load of each step, and under `stay` the demand that has no path. `words` has a flow
// for each team's places, which is zero before and after.
TEAM_KERNEL void load_paths(Count count, const Index* sources, Ancestry tree, Csr up, Cone cone,
                            Trees trees, Demand demand, Count* words, Tally tally) {
  const Trees own = trees.of_team();
  Fixed *const flow = reinterpret_cast<Fixed*>(words) + team_id() * own.size, *const loads =
                                                                                  tally.of_team();
  const auto hand_up = [&](Count place) {
    const Fixed load = flow[place];
    if (load.is_zero()) return;
    flow[place] = {0, 0};
    if (own.link[place] >= 0) {
      flow[own.parent(place)].add_within_team(load);
      if (own.step(place) != cone.stay) loads[own.step(place)].add_within_team(load);
    } else if (own.label[place] > 0) {
      loads[cone.stay].add_within_team(load);
    }
  };
  FOR_EACH_TEAM(source, count) {
    const Count first = demand.offsets[source];
    TEAM_FOR(at, first, demand.offsets[source + 1]) {
      const Count target = demand.target ? demand.target[at] : at - first;
      flow[cone.place_of_target[target]].add_within_team(tally.term(demand.amount[at]));
    }
    climb_with_parents(sources[source], tree, up, own);
    descend_with_parents(cone, tree.slots, own, [](Count) {});
    for (Count level = tree.slots - 1; level >= 0; --level) {
      TEAM_FOR(i, cone.first_of_level[level], cone.first_of_level[level + 1]) {
        hand_up(tree.slots + i);
      }
      team_sync();
    }
    for (Count slot = tree.slots - 1; team_leader() && slot >= 0; --slot) hand_up(slot);
    team_sync();
  }
}

EXPORT(trace_routes)
EXPORT(sum_paths)
EXPORT(load_paths)
