// Searches that cost what they reach. A team takes each source, and relaxes a bucket of vertices in
// each round. A round reads only what earlier ones wrote, so no order of threads changes anything.
#include "support/breadth.cuh"
#include "support/team.cuh"

// A distance as an integer that is 0 for infinity, so that fresh memory needs no filling.
INLINE Count key_of(double distance) { return bits_of(distance) - bits_of(infinity()); }
INLINE double distance_of(Count key) { return from_bits(key + bits_of(infinity())); }

// A vertex is pending while the two differ.
struct Mark {
  Count best, relaxed;
};

// For each team: a mark for each vertex, all zero between searches, and four lists that are one
// longer than the vertices.
struct Trails {
  Count* marks;
  Index* lists;
  Count vertices;
};

// A search goes as far as `limit`, or until it knows its `enough` nearest targets, if that is not
// 0. A bucket ends `width` beyond the nearest pending vertex. It gives up after so many `rounds`,
// or `steps` in which it looks at one pending vertex.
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
  Queue seen, bucket, next;
  Index* pending;

  // Sorts the pending vertices into the bucket and those that wait. Returns the least of the
  // latter.
  INLINE Count fill_bucket(Count num_pending, Count end) const {
    Count nearest = 0;
    TEAM_FOR(i, 0, num_pending) {
      const Index v = pending[i];
      const Count key = mark[v].best, waits = (end - key) >> 63;
      mark[v].relaxed = (mark[v].relaxed & waits) | (key & ~waits);
      nearest = lesser(key & waits, nearest);
      bucket.push_within_team_if(!waits, v), next.push_within_team_if(waits, v);
    }
    return nearest;
  }

  INLINE void offer(Index v, Count key) const {
    const Count before = team_atomic_min(&mark[v].best, key);
    next.push_within_team_if((key < before) & (before == mark[v].relaxed), v);
    seen.push_within_team_if((key < before) & (before == 0), v);
  }

  // Of the vertices that were seen from the `first` on.
  INLINE Count count_targets(const Csr& targets, Count first) const {
    Count count = 0;
    TEAM_FOR(i, first, *seen.size)
      count += targets.end(seen.vertex[i]) - targets.begin(seen.vertex[i]);
    return team_total(count, [](Count a, Count b) { return a + b; });
  }

  INLINE double furthest_target(const Csr& targets) const {
    double furthest = 0;
    TEAM_FOR(i, 0, *seen.size) {
      const Index v = seen.vertex[i];
      if (targets.begin(v) < targets.end(v))
        furthest = greater(distance_of(mark[v].best), furthest);
    }
    return team_total(furthest, [](double a, double b) { return greater(a, b); });
  }

  // Returns whether it came to an end.
  INLINE bool search(const Csr& arcs, const Csr& targets, Reach reach) {
    Count counted = 0;
    for (double nearest = 0; nearest <= reach.limit && nearest < infinity();) {
      const Count num_pending = *next.size;
      if ((reach.steps -= num_pending) < 0 || --reach.rounds < 0) return false;
      if (reach.enough > 0) {
        reach.enough -= count_targets(targets, counted), counted = *seen.size;
        if (reach.enough <= 0) reach.limit = furthest_target(targets);
      }
      Index* const spare = pending;
      pending = next.vertex, next.vertex = spare;
      team_sync();
      if (team_leader()) *bucket.size = *next.size = 0;
      team_sync();
      Count least = fill_bucket(num_pending, key_of(nearest + reach.width));
      team_sync();
      const Count furthest = key_of(reach.limit);
      team_for_arcs(
          arcs, bucket.vertex, *bucket.size, [&](Index v, Count arc, Count end, int step) {
            for (const double here = distance_of(mark[v].relaxed); arc < end; arc += step) {
              const Index u = arcs.head[arc];
              const Count key = key_of(here + arcs.weight[arc]);
              const Count useful =
                  key & ~((furthest - key) >> 63) & ((key - mark[u].relaxed) >> 63);
              least = lesser(useful, least);
              offer(u, useful);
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
  SHARED Index num_seen, num_in_bucket, num_next;
  SHARED Count place;
  const Count length = trails.vertices + 1;
  Mark* const mark = reinterpret_cast<Mark*>(trails.marks) + team_id() * trails.vertices;
  Index* const lists = trails.lists + team_id() * 4 * length;
  Explorer own = {mark,
                  {lists, &num_seen},
                  {lists + length, &num_in_bucket},
                  {lists + 2 * length, &num_next},
                  lists + 3 * length};
  FOR_EACH_TEAM(search, searches) {
    if (team_leader()) {
      num_seen = num_next = 0;
      place = atomic_load(finds.size);
      own.offer(sources[search], key_of(0));
    }
    team_sync();
    const bool has_room = place <= finds.capacity;
    const bool ended = has_room && own.search(arcs, targets, reach);
    const Count count = own.count_targets(targets, 0);
    if (team_leader()) {
      if (ended) place = finds.begin[search] = atomic_add(finds.size, count);
      const bool fits = ended && place + count <= finds.capacity;
      finds.count[search] = fits ? Index(count) : has_room && !ended ? kGaveUp : kNoRoom;
    }
    team_sync();
    if (finds.count[search] > 0) {
      team_for_arcs(targets, lists, num_seen, [&](Index v, Count at, Count end, int step) {
        for (; at < end; at += step) {
          const Count entry = team_atomic_add(&place, Count(1));
          finds.target[entry] = targets.head[at], finds.distance[entry] = distance_of(mark[v].best);
        }
      });
    }
    TEAM_FOR(i, 0, num_seen) mark[lists[i]] = {0, 0};
    team_sync();
  }
}

EXPORT(explore)
