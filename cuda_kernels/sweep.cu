// Queries on a contraction hierarchy: up from each source, then down over all rows at once.
#include "views.cuh"

struct Ancestry {
  const Index* parent;
  const Index* depth;
};

// A row of `height` for each climb: by depth, the ancestors that it reaches or -1, and how far.
struct Climbs {
  Index* path;
  double* label;
  Count height;
};

// A sweep's table has a row for each vertex, and a lane for each source. The rows that its climbs
// reached have `stamp` in `opened`. Others are written before they are read, so the table as a
// whole is never cleared.
struct Stamps {
  Index* opened;
  Count stamp;
};

// Climbs from each start to its root. Every upward arc ends on that path, so the search needs no
// queue.
TEAM_KERNEL void climb(Count starts, const Index* start, Ancestry tree, Csr up, Climbs climbs) {
  FOR_EACH_TEAM(i, starts) {
    Index* const path = climbs.path + i * climbs.height;
    double* const label = climbs.label + i * climbs.height;
    Index v = start[i];
    const Index bottom = tree.depth[v];
    TEAM_FOR(d, 0, climbs.height) {
      path[d] = -1;
      label[d] = d == bottom ? 0 : infinity();
    }
    team_sync();
    for (Index d = bottom; d >= 0; --d, v = tree.parent[v]) {
      const double here = label[d];
      if (here == infinity()) continue;
      if (team_leader()) path[d] = v;
      TEAM_FOR(arc, up.begin(v), up.end(v)) {
        double& there = label[tree.depth[up.head[arc]]];
        there = lesser(here + up.weight[arc], there);
      }
      team_sync();
    }
  }
}

// Clears the rows that the climbs reached, and stamps them.
KERNEL void open_rows(Count size, Climbs climbs, const Index* row_of, Stamps stamps, Table table) {
  const Index stamp = Index(stamps.stamp);
  FOR_EACH(i, size) {
    const Index row = climbs.path[i] < 0 ? -1 : row_of[climbs.path[i]];
    if (row < 0 || atomic_load(stamps.opened + row) == stamp) continue;
    if (atomic_exchange(stamps.opened + row, stamp) == stamp) continue;
    for (Count lane = 0; lane < table.width; ++lane) table.row(row)[lane] = infinity();
  }
}

// Climb i goes to lane i modulo the width; climbs that share a lane keep the least distance.
KERNEL void plant_labels(Count size, Climbs climbs, const Index* row_of, Table table) {
  FOR_EACH(i, size) {
    const Index row = climbs.path[i] < 0 ? -1 : row_of[climbs.path[i]];
    if (row >= 0) atomic_min(table.row(row) + i / climbs.height % table.width, climbs.label[i]);
  }
}

// The lanes that one member handles: one on a GPU, so that a warp reads adjacent memory.
struct OneLane {
  static constexpr int kWidth = 1;
  double value;

  INLINE void clear() { value = infinity(); }
  INLINE void relax(const double* lanes, double weight) { value = lesser(*lanes + weight, value); }
  INLINE void store(double* lanes) const { *lanes = value; }
};

#ifdef __CUDACC__
using ManyLanes = OneLane;
#else
#include "host/vectors.h"

struct ManyLanes {
  static constexpr int kWidth = 16, kEach = host::kLanes<double>;
  host::Vector<double> part[kWidth / kEach];

  INLINE void clear() {
    for (auto& vector : part) vector = host::broadcast(infinity());
  }
  INLINE void relax(const double* lanes, double weight) {
    for (int i = 0; i < kWidth / kEach; ++i) {
      part[i] = lesser(host::load(lanes + i * kEach) + weight, part[i]);
    }
  }
  INLINE void store(double* lanes) const {
    for (int i = 0; i < kWidth / kEach; ++i) host::store(lanes + i * kEach, part[i]);
  }
};
#endif

template <class Lanes>
INLINE void descend_rows(Count first, Count end, Csr down, Stamps stamps, Table table) {
  const Count width = table.width;
  constexpr int kRowsAhead = 12;
  TEAM_FOR(pack, 0, width / Lanes::kWidth) {
    double* const lanes = table.entries + pack * Lanes::kWidth;
    for (Count row = end - 1; row >= first; --row) {
      if (Lanes::kWidth > 1 && row >= kRowsAhead) {
        prefetch(lanes + (row - kRowsAhead) * width);
        prefetch(lanes + (row - kRowsAhead) * width + Lanes::kWidth / 2);
      }
      Lanes best;
      best.clear();
      if (stamps.opened[row] == Index(stamps.stamp)) best.relax(lanes + row * width, 0);
      for (Count arc = down.begin(row), last = down.end(row); arc < last; ++arc) {
        best.relax(lanes + down.head[arc] * width, down.weight[arc]);
      }
      best.store(lanes + row * width);
    }
  }
}

// Finishes the rows of each group from the top down. The rows of all higher groups must be done.
TEAM_KERNEL void descend(Count groups, const Count* group_offsets, Csr down, Stamps stamps,
                         Table table) {
  FOR_EACH_TEAM(item, groups) {
    const Count first = group_offsets[groups - 1 - item], end = group_offsets[groups - item];
    if (table.width % ManyLanes::kWidth == 0) {
      descend_rows<ManyLanes>(first, end, down, stamps, table);
    } else {
      descend_rows<OneLane>(first, end, down, stamps, table);
    }
  }
}

// Marks the rows that marked rows read in `descend`. All lower groups must be done.
KERNEL void mark_above(Count groups, const Count* group_offsets, Csr down, bool* marked) {
  FOR_EACH(group, groups) {
    for (Count row = group_offsets[group]; row < group_offsets[group + 1]; ++row) {
      if (!atomic_load(marked + row)) continue;
      for (Count arc = down.begin(row); arc < down.end(row); ++arc) {
        atomic_store(marked + down.head[arc], true);
      }
    }
  }
}

// out[lane, j] = table[rows[j], lane]. A team turns `kColumns` adjacent columns of `out`.
constexpr int kColumns = 32;

template <class T>
TEAM_KERNEL void emit_lanes(Count tiles, Count columns, const Index* rows, Count lanes, Table table,
                            T* out) {
  FOR_EACH_TEAM(tile, tiles) {
    const Count first = tile * kColumns, count = lesser<Count>(columns - first, kColumns);
#ifdef __CUDACC__
    // Through shared memory, so that both the reads and the writes are coalesced.
    SHARED T turned[kColumns][kColumns + 1];
    for (Count base = 0; base < lanes; base += kColumns) {
      TEAM_FOR(at, 0, kColumns * kColumns) {
        const Count j = at / kColumns, lane = at % kColumns;
        if (j < count && base + lane < lanes) {
          turned[lane][j] = T(table.row(rows[first + j])[base + lane]);
        }
      }
      team_sync();
      TEAM_FOR(at, 0, kColumns * kColumns) {
        const Count lane = at / kColumns, j = at % kColumns;
        if (j < count && base + lane < lanes) {
          out[(base + lane) * columns + first + j] = turned[lane][j];
        }
      }
      team_sync();
    }
#else
    // A cache line of each lane at a time. Neither access pattern is one that the processor
    // foresees.
    constexpr int kLine = 8;
    for (Count j = first; j < first + count; j += kLine) {
      const double* row[kLine];
      for (int k = 0; k < kLine; ++k) {
        row[k] = table.row(rows[lesser(j + k, columns - 1)]);
        const double* const ahead = table.row(rows[lesser(j + k + 3 * kLine, columns - 1)]);
        prefetch(ahead);
        prefetch(ahead + lanes - 1);
      }
      for (Count lane = 0; lane < lanes; ++lane) {
        T* const line = out + lane * columns + j;
        if (j + 4 * kLine < columns) {
          prefetch(line + 4 * kLine);
          for (int k = 0; k < kLine; ++k) line[k] = T(row[k][lane]);
        } else {
          for (int k = 0; k < lesser<Count>(columns - j, kLine); ++k) line[k] = T(row[k][lane]);
        }
      }
    }
#endif
  }
}

EXPORT(climb)
EXPORT(open_rows)
EXPORT(plant_labels)
EXPORT(descend)
EXPORT(mark_above)
EXPORT(emit_lanes<float>)
EXPORT(emit_lanes<double>)
