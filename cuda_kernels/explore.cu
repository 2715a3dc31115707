// Searches that cost what they reach. A team takes each source, and relaxes a bucket of vertices in
// each round. A round reads only what earlier ones wrote, so no order of threads changes anything.
#include "breadth.cuh"
#include "team.cuh"

// A distance as an integer that is 0 for infinity, so that fresh memory needs no filling.
INLINE Count key_of(double distance) { return bits_of(distance) - bits_of(infinity()); }
INLINE double distance_of(Count key) { return from_bits(key + bits_of(infinity())); }

// A vertex is pending while the two differ.
struct Mark {
  Count best, relaxed;
};

// For each team: a mark for each vertex, all zero between searches, and four lists of vertices.
struct Trails {
  Count* marks;
  Index* lists;
  Count vertices;
};

// A search goes as far as `limit`, or until it knows its `enough` nearest targets. A bucket ends
// `width` beyond the nearest pending vertex. It gives up after so many `rounds`, or `steps` in
// which it looks at one pending vertex.
struct Reach {
  double limit;
  double width;
  Count enough;
  Count steps;
  Count rounds;
};

constexpr Index kGaveUp = -1, kNoRoom = -2;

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

struct Explorer {
  Mark* mark;
  Index *seen, *bucket, *pending, *next;
  Index *num_seen, *num_in_bucket, *num_next, *num_targets;

  // Sorts the pending vertices into the bucket and those that wait. Returns the least of the
  // latter.
  INLINE Count fill_bucket(Count num_pending, Count end) const {
    Count nearest = 0;
    TEAM_FOR(i, 0, num_pending) {
      const Index v = pending[i];
      const Count key = mark[v].best;
      if (key <= end) {
        mark[v].relaxed = key, bucket[team_atomic_add(num_in_bucket, 1)] = v;
      } else {
        nearest = lesser(key, nearest), next[team_atomic_add(num_next, 1)] = v;
      }
    }
    return nearest;
  }

  INLINE void offer(Index v, Count key, const Csr& targets) const {
    const Count before = team_atomic_min(&mark[v].best, key);
    if (key >= before || before != mark[v].relaxed) return;
    next[team_atomic_add(num_next, 1)] = v;
    if (before != 0) return;
    seen[team_atomic_add(num_seen, 1)] = v;
    team_atomic_add(num_targets, Index(targets.end(v) - targets.begin(v)));
  }

  INLINE double furthest_target(const Csr& targets) const {
    double furthest = 0;
    TEAM_FOR(i, 0, *num_seen) {
      if (targets.begin(seen[i]) == targets.end(seen[i])) continue;
      furthest = greater(distance_of(mark[seen[i]].best), furthest);
    }
    return team_total(furthest, [](double a, double b) { return greater(a, b); });
  }

  // Returns whether it came to an end.
  INLINE bool search(const Csr& arcs, const Csr& targets, Reach reach) {
    for (double nearest = 0; nearest <= reach.limit && nearest < infinity();) {
      const Count num_pending = *num_next;
      if ((reach.steps -= num_pending) < 0 || --reach.rounds < 0) return false;
      if (*num_targets >= reach.enough) {
        reach.limit = furthest_target(targets), reach.enough = highest<Count>();
      }
      Index* const spare = pending;
      pending = next, next = spare;
      team_sync();
      if (team_leader()) *num_in_bucket = *num_next = 0;
      team_sync();
      Count least = fill_bucket(num_pending, key_of(nearest + reach.width));
      team_sync();
      team_for_arcs(arcs, bucket, *num_in_bucket, [&](Index v, Count arc, Count end, int step) {
        for (const double here = distance_of(mark[v].relaxed); arc < end; arc += step) {
          const Index u = arcs.head[arc];
          const Count key = key_of(here + arcs.weight[arc]);
          if (key > key_of(reach.limit) || key >= mark[u].relaxed) continue;
          least = lesser(key, least);
          offer(u, key, targets);
        }
      });
      nearest = distance_of(team_total(least, [](Count a, Count b) { return lesser(a, b); }));
    }
    return true;
  }
};

// `targets` lists, as the heads of each vertex, its positions among the targets.
TEAM_KERNEL void explore(Count searches, const Index* sources, Csr arcs, Csr targets, Reach reach,
                         Trails trails, Finds finds) {
  SHARED Index num_seen, num_in_bucket, num_next, num_targets;
  SHARED Count place;
  const Count n = trails.vertices;
  Mark* const mark = reinterpret_cast<Mark*>(trails.marks) + team_id() * n;
  Index* const lists = trails.lists + team_id() * 4 * n;
  Explorer own = {mark,      lists,          lists + n, lists + 2 * n, lists + 3 * n,
                  &num_seen, &num_in_bucket, &num_next, &num_targets};
  FOR_EACH_TEAM(search, searches) {
    if (team_leader()) {
      num_seen = num_next = num_targets = 0;
      place = atomic_load(finds.size);
      own.offer(sources[search], key_of(0), targets);
    }
    team_sync();
    const bool has_room = place <= finds.capacity;
    const bool ended = has_room && own.search(arcs, targets, reach);
    team_sync();
    if (team_leader()) {
      if (ended) place = finds.begin[search] = atomic_add(finds.size, Count(num_targets));
      const bool fits = ended && place + num_targets <= finds.capacity;
      finds.count[search] = fits ? num_targets : has_room && !ended ? kGaveUp : kNoRoom;
    }
    team_sync();
    if (finds.count[search] > 0) {
      team_for_arcs(targets, own.seen, num_seen, [&](Index v, Count at, Count end, int step) {
        for (; at < end; at += step) {
          const Count entry = team_atomic_add(&place, Count(1));
          finds.target[entry] = targets.head[at], finds.distance[entry] = distance_of(mark[v].best);
        }
      });
    }
    TEAM_FOR(i, 0, num_seen) mark[own.seen[i]] = {0, 0};
    team_sync();
  }
}

EXPORT(explore)
