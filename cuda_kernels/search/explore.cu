// Searches that cost what they reach. A team takes each source, and relaxes a bucket of vertices in
// each round. A round reads only what earlier ones wrote, so no order of threads changes anything.
#include "search/cells.cuh"
#include "support/breadth.cuh"
#include "support/team.cuh"

// A distance as an integer that is 0 for infinity, so that fresh memory needs no filling.
INLINE Count key_of(double distance) { return bits_of(distance) - bits_of(infinity()); }
INLINE double distance_of(Count key) { return from_bits(key + bits_of(infinity())); }

// A vertex is pending while the two differ.
struct Mark {
  Count best, relaxed;
};

// For each team: `size` marks, all zero between searches, and four lists that are one longer.
// Without `holder`, every vertex has a mark. With it they are a hash table, of which a search may
// fill half, and it says whose each mark is: a vertex plus one, or 0.
struct Trails {
  Count* marks;
  Index* lists;
  Index* holder;
  Count size;
};

// A search goes as far as `limit`, or until it knows its `enough` nearest targets, if that is not
// 0. A bucket ends at most `width` beyond the nearest pending vertex. It gives up after so many
// `steps`, in which it looks at one pending vertex or one arc of a hub, or when it has taken the
// steps of a `stint`. A team that has taken those starts no further search.
struct Reach {
  double limit;
  double width;
  Count enough;
  Count steps;
  Count stint;
};

constexpr Index kGaveUp = -1, kPutOff = -2, kOutgrown = -3;
// A vertex with more arcs must have them sorted by weight.
constexpr Count kSortedDegree = 32;

// Each search adds a run of targets to the first `size` entries, or has a negative `count`. One
// that had enough may list further targets, at too great a distance, but never among its nearest.
struct Finds {
  Index* target;
  double* distance;
  Count* size;
  Count capacity;
  Count* begin;
  Index* count;
};

// Where the sorted weights begin to lead beyond the limit.
INLINE Count end_within(const double* weight, Count low, Count high, double here, double limit) {
  while (low < high) {
    const Count middle = (low + high) / 2;
    if (here + weight[middle] <= limit) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

template <bool kHashed>
struct Explorer {
  Mark* marks;
  Index* holder;
  Count size;
  Queue seen, bucket, next;
  Index* pending;
  Count spent = 0;

  // With `kClaim`, the vertex may be new.
  template <bool kClaim = false>
  INLINE Mark& mark(Index v) const {
    Count at = kHashed ? unsigned(v) * 0x9E3779B1u >> (32 - highest_bit(size)) : v;
    for (; kHashed; at = (at + 1) & (size - 1)) {
      const Index found = kClaim ? atomic_replace(holder + at, 0, v + 1) : atomic_load(holder + at);
      if (found == v + 1 || found == 0) break;
    }
    return marks[at];
  }

  INLINE bool is_outgrown() const { return kHashed && 2 * atomic_load(seen.size) > size; }

  // Sorts the pending vertices into the bucket and those that wait. Returns the least of the
  // latter.
  INLINE Count fill_bucket(Count num_pending, Count end) const {
    Count nearest = 0;
    TEAM_FOR(i, 0, num_pending) {
      const Index v = pending[i];
      Mark& own = mark(v);
      const Count key = own.best, waits = (end - key) >> 63;
      own.relaxed = (own.relaxed & waits) | (key & ~waits);
      nearest = lesser(key & waits, nearest);
      bucket.push_within_team_if(!waits, v), next.push_within_team_if(waits, v);
    }
    return nearest;
  }

  // Returns the key if it is of use, and else 0.
  INLINE Count offer(Index v, Count key, Count furthest) const {
    if (kHashed && (key > furthest || key == 0 || is_outgrown())) return 0;
    Mark& own = mark<true>(v);
    const Count relaxed = own.relaxed;
    key &= ~((furthest - key) >> 63) & ((key - relaxed) >> 63);
    const Count before = team_atomic_min(&own.best, key);
    const Count falls = (key - before) >> 63;  // A whole word, as a spilled flag stalls its load.
    next.push_within_team_if(falls & (before == relaxed), v);
    seen.push_within_team_if(falls & (before == 0), v);
    return key;
  }

  // Of the targets that were seen: how many, how many are nearer than `bound`, and the furthest.
  struct Census {
    Count count, nearer, furthest;
  };

  template <bool kWithKeys>
  INLINE Census census(const Csr& targets, Count bound) const {
    Census own = {0, 0, key_of(0)};
    TEAM_FOR(i, 0, *seen.size) {
      const Index v = seen.vertex[i];
      const Count count = targets.end(v) - targets.begin(v);
      own.count += count;
      if (!kWithKeys || count == 0) continue;
      const Count key = mark(v).best;
      own.nearer += count * (key < bound), own.furthest = greater(key, own.furthest);
    }
    return team_total(own, [](Census a, Census b) {
      return Census{a.count + b.count, a.nearer + b.nearer, greater(a.furthest, b.furthest)};
    });
  }

  // The least key that is pending after a round, and how many arcs of hubs it took.
  struct Outcome {
    Count least, hub_arcs;
  };

  INLINE Outcome relax_bucket(const Csr arcs, const Reach reach, Outcome own) {
    const Count furthest = key_of(reach.limit);
    const auto relax = [&](Index v, Count arc, Count end, int step) INLINED {
      const double here = distance_of(mark(v).relaxed);
      if (step > 1 || end - arc > kSortedDegree) {
        const Count first = arcs.begin(v);
        end = end_within(arcs.weight, first, end, here, reach.limit);
        own.hub_arcs += arc == first ? end - first : 0;
        if (end - first > reach.steps) return;
      }
      for (; arc < end; arc += step) {
        own.least =
            lesser(offer(arcs.head[arc], key_of(here + arcs.weight[arc]), furthest), own.least);
      }
    };
    spent += team_for_arcs(arcs, bucket.vertex, *bucket.size, relax, kSortedDegree);
    return team_total(own, [](Outcome a, Outcome b) {
      return Outcome{lesser(a.least, b.least), a.hub_arcs + b.hub_arcs};
    });
  }

  INLINE Outcome relax_bucket(const Cells& cells, const Reach reach, Outcome own) {
    const Count furthest = key_of(reach.limit), size = *bucket.size;
    TEAM_FOR(i, 0, size) {
      const double here = distance_of(mark(bucket.vertex[i]).relaxed);
      cells.each_step(bucket.vertex[i], [&](Index u, double weight) {
        if (weight < infinity())
          own.least = lesser(offer(u, key_of(here + weight), furthest), own.least);
      });
    }
    spent += (1 + size / team_size()) * cells.directions / kArcsPerStep;
    return {team_total(own.least, [](Count a, Count b) { return lesser(a, b); }), 0};
  }

  // Returns 0 if it came to an end.
  template <class Steps>
  INLINE Index search(const Steps& arcs, const Csr& targets, Reach reach) {
    const Count last_step = spent + reach.stint;
    Count counted = 0, next_census = 0;
    for (double nearest = 0; nearest <= reach.limit && nearest < infinity();) {
      const Count num_pending = *next.size;
      spent += 1 + num_pending / team_size();
      if ((reach.steps -= num_pending) < 0 || spent > last_step) return kGaveUp;
      // A census looks at all that was seen, so it waits for a quarter as many steps.
      if (reach.enough > 0 && (counted += num_pending) > next_census) {
        const Census found = census<true>(targets, key_of(nearest));
        if (found.nearer >= reach.enough) return 0;
        if (found.count >= reach.enough) reach.limit = distance_of(found.furthest);
        next_census = counted + *seen.size / 4, spent += *seen.size / team_size();
      }
      Index* const spare = pending;
      pending = next.vertex, next.vertex = spare;
      team_sync();
      if (team_leader()) *bucket.size = *next.size = 0;
      team_sync();
      // The nearest targets may be far nearer than a whole bucket is wide.
      const double width = reach.enough > 0 ? lesser(nearest, reach.width) : reach.width;
      const Count least = fill_bucket(num_pending, key_of(nearest + width));
      team_sync();
      const Outcome outcome = relax_bucket(arcs, reach, {least, 0});
      if (is_outgrown()) return kOutgrown;
      if ((reach.steps -= outcome.hub_arcs) < 0) return kGaveUp;
      nearest = distance_of(outcome.least), spent += outcome.hub_arcs / kArcsPerStep / team_size();
    }
    return 0;
  }

  INLINE void forget() const {
    const Count count = *seen.size;
    TEAM_FOR(i, 0, kHashed ? count : 0) pending[i] = Index(&mark(seen.vertex[i]) - marks);
    team_sync();
    TEAM_FOR(i, 0, count) {
      const Index at = kHashed ? pending[i] : seen.vertex[i];
      marks[at] = {0, 0};
      if (kHashed) holder[at] = 0;
    }
    team_sync();
  }
};

// `targets` lists, as the heads of each vertex, its positions among the targets. Counts start as
// `kPutOff`.
template <bool kHashed, class Steps>
INLINE void explore_from(Count searches, const Index* sources, const Steps& arcs, Csr targets,
                         Reach reach, Trails trails, Finds finds) {
  SHARED Index num_seen, num_in_bucket, num_next;
  SHARED Count place;
  const Count length = trails.size + 1, first = team_id() * trails.size;
  Index* const lists = trails.lists + team_id() * 4 * length;
  Explorer<kHashed> own = {reinterpret_cast<Mark*>(trails.marks) + first,
                           kHashed ? trails.holder + first : nullptr,
                           trails.size,
                           {lists, &num_seen},
                           {lists + length, &num_in_bucket},
                           {lists + 2 * length, &num_next},
                           lists + 3 * length};
  FOR_EACH_TEAM(search, searches) {
    if (own.spent > reach.stint) return;
    if (team_leader()) {
      num_seen = num_next = 0;
      place = atomic_load(finds.size);
      own.offer(sources[search], key_of(0), key_of(0));
    }
    team_sync();
    const Index failure = place <= finds.capacity ? own.search(arcs, targets, reach) : kPutOff;
    const Count count = own.template census<false>(targets, 0).count;
    if (team_leader()) {
      if (!failure) place = finds.begin[search] = atomic_add(finds.size, count);
      finds.count[search] = failure                           ? failure
                            : place + count <= finds.capacity ? Index(count)
                                                              : kPutOff;
    }
    team_sync();
    if (finds.count[search] > 0) {
      own.spent +=
          team_for_arcs(targets, lists, num_seen, [&](Index v, Count at, Count end, int step) {
            for (; at < end; at += step) {
              const Count entry = team_atomic_add(&place, Count(1));
              finds.target[entry] = targets.head[at],
              finds.distance[entry] = distance_of(own.mark(v).best);
            }
          });
    }
    own.forget();
  }
}

template <bool kHashed>
TEAM_KERNEL void explore(Count searches, const Index* sources, Csr arcs, Csr targets, Reach reach,
                         Trails trails, Finds finds) {
  explore_from<kHashed>(searches, sources, arcs, targets, reach, trails, finds);
}

template <bool kHashed>
TEAM_KERNEL void explore_cells(Count searches, const Index* sources, Cells arcs, Csr targets,
                               Reach reach, Trails trails, Finds finds) {
  explore_from<kHashed>(searches, sources, arcs, targets, reach, trails, finds);
}

EXPORT(explore_cells<false>)
EXPORT(explore_cells<true>)
EXPORT(explore<false>)
EXPORT(explore<true>)
