// The sweep down a contraction hierarchy, from what the sources' climbs found to all rows at once.
#include "index/ancestry.cuh"
#include "index/lanes.cuh"
#include "support/views.cuh"

// A lane for each source in each row from `first_row` on. The rows that the climbs reached have
// `stamp` in `opened`. Others are written before they are read, so the table as a whole is never
// cleared. If `wanted` is given, only its rows are swept.
template <class T>
struct Sheet {
  T* entries;
  Count width;
  Count first_row;
  Index* opened;
  Count stamp;
  const bool* wanted;

  INLINE T* row(Count v) const { return entries + (v - first_row) * width; }
  INLINE Index* stamp_of(Count v) const { return opened + (v - first_row); }
  INLINE bool wants(Count v) const { return !wanted || wanted[v - first_row]; }
};

// Clears the rows that the climbs reached, and stamps them.
template <class T>
KERNEL void open_rows(Count size, Climbs<T> climbs, Sheet<T> sheet) {
  const Index stamp = Index(sheet.stamp);
  FOR_EACH(i, size) {
    const Index v = climbs.path[i];
    if (v < sheet.first_row || atomic_load(sheet.stamp_of(v)) == stamp) continue;
    if (atomic_exchange(sheet.stamp_of(v), stamp) == stamp) continue;
    for (Count lane = 0; lane < sheet.width; ++lane) sheet.row(v)[lane] = infinity<T>();
  }
}

// Climb i goes to lane i modulo the width; climbs that share a lane keep the least distance.
template <class T>
KERNEL void plant_climbs(Count size, Climbs<T> climbs, Sheet<T> sheet) {
  FOR_EACH(i, size) {
    const Index v = climbs.path[i];
    if (v < sheet.first_row) continue;
    atomic_min(sheet.row(v) + climbs.climb_at(i) % sheet.width, climbs.distance[i]);
  }
}

// One round over runs of rows. It takes the arcs whose heads are from `lowest_head` to before
// `end_head`. If `resumes`, an earlier round has taken those from higher up.
struct Round {
  const Count* offsets;
  Count lowest_head;
  Count end_head;
  Count resumes;
};

// The members take as many rows at once as they can. Each first takes the arcs from rows that are
// done. Then the rows are handed down one by one, and a member takes at most one arc at each step.
template <class Lanes, class T>
INLINE void descend_run(Count first, Count end, Count first_lane, int lanes, const Round& step,
                        const CsrOf<T>& down, const Sheet<T>& sheet) {
  const int across = lanes / Lanes::kWidth, rows_at_once = kWarp == 1 ? 1 : team_size() / across;
  const Count lane = first_lane + team_rank() % across * greater(Lanes::kWidth / 2, 1);
  const bool is_chained = step.lowest_head < end;
  for (Count top = end; top > first; top -= rows_at_once) {
    const Count v = top - 1 - team_rank() / across, done = greater(top, step.lowest_head);
    const bool is_wanted = v >= first && sheet.wants(v);
    Count begin = 0, waiting = 0;
    Lanes best;
    best.clear();
    if (is_wanted) {
      if (step.resumes || *sheet.stamp_of(v) == sheet.stamp) best.load(sheet.row(v) + lane);
      const Count last = down.end(v);
      waiting = begin = down.begin(v);
      if (done > v + 1) {
        while (waiting < last && down.head[waiting] < done) ++waiting;
      }
      for (Count arc = waiting; arc < last; ++arc) {
        const Index head = down.head[arc];
        if (head >= step.end_head) break;
        best.relax(sheet.row(head) + lane, down.weight[arc]);
      }
    }
    if (rows_at_once == 1 || !is_chained) {
      if (is_wanted) best.store(sheet.row(v) + lane);
      continue;
    }
    Index awaited = waiting > begin ? down.head[waiting - 1] : -1;
    for (Count ready = top - 1; ready >= greater(top - rows_at_once, first); --ready) {
      if (is_wanted && v == ready) best.store(sheet.row(v) + lane);
      team_sync();
      if (awaited != ready) continue;
      best.relax(sheet.row(ready) + lane, down.weight[--waiting]);
      awaited = waiting > begin ? down.head[waiting - 1] : -1;
    }
  }
}

// An item is a run of rows and a slab of lanes. The highest runs come first, as they are in cache.
template <class T>
TEAM_KERNEL void descend(Count items, Round step, CsrOf<T> down, Sheet<T> sheet) {
  const bool has_slabs = sheet.width % kSlabOf<T> == 0;
  const Count slabs = has_slabs ? sheet.width / kSlabOf<T> : sheet.width;
  FOR_EACH_TEAM(item, items) {
    const Count run = (items - 1 - item) / slabs, slab = item % slabs;
    const Count first = step.offsets[run], end = step.offsets[run + 1];
    if (has_slabs) {
      descend_run<SweptLanes<T>>(first, end, slab * kSlabOf<T>, kSlabOf<T>, step, down, sheet);
    } else {
      descend_run<OneLane<T>>(first, end, slab, 1, step, down, sheet);
    }
  }
}

EXPORT(open_rows<Whole>)
EXPORT(open_rows<float>)
EXPORT(open_rows<double>)
EXPORT(plant_climbs<Whole>)
EXPORT(plant_climbs<float>)
EXPORT(plant_climbs<double>)
EXPORT(descend<Whole>)
EXPORT(descend<float>)
EXPORT(descend<double>)
