// From a table with a lane for each source to a result with a row for each.
#include "index/lanes.cuh"
#include "support/views.cuh"

#ifdef __CUDACC__
constexpr int kOverlap = 0;

// out[lane, first + j] becomes tile[j][lane], for the lanes from `begin` to before `end`.
template <class T, int kRows, int kWidth, class Out>
INLINE void write_transposed(const T (&tile)[kRows][kWidth], Count first, Count begin, Count end,
                             Out* out, Count columns) {
  TEAM_FOR_ROWS(lane, begin, end) {
    WARP_FOR(j, first, lesser(first + kRows, columns)) {
      out[lane * columns + j] = as_distance<Out>(tile[j - first][lane]);
    }
  }
}

INLINE void finish_streaming() {}
#else
#include "host/transposing.h"

using host::finish_streaming, host::write_transposed;

// The bytes of a row of the result that two adjacent tiles both have.
constexpr int kOverlap = host::kCacheLine;
#endif

constexpr int kExits = 3;

// For each vertex, `kExits` rows of the table and the distance from each to it. The vertices of the
// fringe have no row there. Exits that are left over are infinite, and start from the row `none`.
template <class T>
struct Exits {
  Index* row;
  T* weight;
  Count none;

  INLINE void clear(Count vertex) const {
    for (Count at = vertex * kExits; at < (vertex + 1) * kExits; ++at) {
      row[at] = Index(none), weight[at] = infinity<T>();
    }
  }

  INLINE void add(Count vertex, Count from, T length) const {
    Count at = vertex * kExits;
    while (row[at] != from && row[at] != none) ++at;
    row[at] = Index(from), weight[at] = lesser(length, weight[at]);
  }
};

// The first `fringe` rows of an index are small subtrees, each with at most `kExits` neighbours
// above it. The root of each works through it. The table starts with the row after them.
template <class T>
KERNEL void find_exits(Count rows, Count fringe, const Index* vertex, const Index* parent,
                       CsrOf<T> down, Exits<T> exits) {
  FOR_EACH(root, rows) {
    if (root >= fringe) {
      exits.clear(vertex[root]);
      exits.add(vertex[root], root - fringe, 0);
    } else if (parent[root] >= fringe) {
      for (Count v = root; v == root || (v >= 0 && parent[v] < fringe); --v) {
        exits.clear(vertex[v]);
        for (Count arc = down.begin(v); arc < down.end(v); ++arc) {
          const Index head = down.head[arc];
          if (head >= fringe) {
            exits.add(vertex[v], head - fringe, down.weight[arc]);
            continue;
          }
          const Count first = Count(vertex[head]) * kExits;
          for (Count at = first; at < first + kExits && exits.row[at] != exits.none; ++at) {
            exits.add(vertex[v], exits.row[at], exits.weight[at] + down.weight[arc]);
          }
        }
      }
    }
  }
}

// Without exits, each vertex has the row of its own number.
template <class Lanes, class T>
INLINE Lanes distance_to(Count vertex, Count lane, const Exits<T>& exits, const TableOf<T>& table) {
  Lanes best;
  if (!exits.row) return best.load(table.row(vertex) + lane), best;
  best.clear();
  for (Count at = vertex * kExits; at < (vertex + 1) * kExits; ++at) {
    best.relax(table.row(exits.row[at]) + lane, exits.weight[at]);
  }
  return best;
}

template <class T>
INLINE void prefetch_exits(Count vertex, Count lane, const Exits<T>& exits,
                           const TableOf<T>& table) {
  for (Count at = vertex * kExits; at < (vertex + 1) * kExits; ++at) {
    const T* const lanes = table.row(exits.row ? exits.row[at] : vertex) + lane;
    prefetch(lanes), prefetch(lanes + kSlabOf<T> / 2);
  }
}

// A team transposes this many adjacent columns of the result.
constexpr int kColumns = 128;

// out[lane, j] is the distance to `targets[j]`. Without `targets`, that is vertex j. An item is
// some columns, and so many lanes `each`: a slab, or all.
template <class T, class Out>
TEAM_KERNEL void transpose_lanes(Count items, Count columns, const Index* targets, Count lanes,
                                 Count each, Exits<T> exits, TableOf<T> table, Out* out) {
  const auto target = [=](Count j) { return targets ? Count(targets[j]) : j; };
  const Count groups = (lanes + each - 1) / each;
  FOR_EACH_TEAM(item, items) {
    const Count first_lane = item % groups * each, end_lane = lesser(first_lane + each, lanes);
    const Count first = item / groups * kColumns;
    if (table.width < kSlabOf<T>) {
      for (Count lane = 0; lane < lanes; ++lane) {
        TEAM_FOR(j, first, lesser(first + kColumns, columns)) {
          out[lane * columns + j] =
              as_distance<Out>(distance_to<OneLane<T>>(target(j), lane, exits, table).value);
        }
      }
      continue;
    }
    // Through a small tile, so that both the reads and the writes are of adjacent entries.
    constexpr int kHeld = kColumns + kOverlap / sizeof(Out);
    alignas(64) SHARED T transposed[kHeld][kSlabOf<T> + (kWarp > 1)];
    constexpr int kAcross = kSlabOf<T> / ManyLanes<T>::kWidth, kAhead = 16;
    for (Count next = first_lane; next < end_lane; next += kSlabOf<T>) {
      const Count base = lesser(next, table.width - kSlabOf<T>);
      TEAM_FOR(at, 0, lesser<Count>(columns - first, kHeld) * kAcross) {
        const Count j = at / kAcross, lane = at % kAcross * ManyLanes<T>::kWidth;
        prefetch_exits(target(lesser(first + j + kAhead, columns - 1)), base, exits, table);
        distance_to<ManyLanes<T>>(target(first + j), base + lane, exits, table)
            .store(transposed[j] + lane);
      }
      team_sync();
      write_transposed(transposed, first, next - base, lesser<Count>(lanes - base, kSlabOf<T>),
                       out + base * columns, columns);
      team_sync();
    }
  }
  finish_streaming();
}

EXPORT(find_exits<Whole>)
EXPORT(find_exits<float>)
EXPORT(find_exits<double>)
EXPORT(transpose_lanes<Whole, float>)
EXPORT(transpose_lanes<float, float>)
EXPORT(transpose_lanes<double, float>)
EXPORT(transpose_lanes<Whole, double>)
EXPORT(transpose_lanes<float, double>)
EXPORT(transpose_lanes<double, double>)
