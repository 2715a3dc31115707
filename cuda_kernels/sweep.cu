// Queries on a contraction hierarchy: up from each source, then down over all rows at once.
// `table` holds one row of `width` distances for each vertex, a lane for each source.
#include "atomics.cuh"

// Climbs from each start to its root. Every upward arc ends on that path, so the search needs no
// queue: `path` and `label` get the ancestors and their distances, by depth.
TEAM_KERNEL void climb(Count starts, const Index* start, const Index* parent, const Index* depth,
                       const Count* offsets, const Index* head, const double* weight, Count height,
                       Index* paths, double* labels) {
  FOR_EACH_TEAM(i, starts) {
    Index* const path = paths + i * height;
    double* const label = labels + i * height;
    Index v = start[i];
    const Index bottom = depth[v];
    TEAM_FOR(d, 0, height) {
      path[d] = -1;
      label[d] = d == bottom ? 0 : infinity();
    }
    team_sync();
    for (Index d = bottom; d >= 0; --d, v = parent[v]) {
      const double here = label[d];
      if (here == infinity()) continue;
      if (team_leader()) path[d] = v;
      TEAM_FOR(arc, offsets[v], offsets[v + 1]) {
        double& there = label[depth[head[arc]]];
        there = lesser(here + weight[arc], there);
      }
      team_sync();
    }
  }
}

// Clears the rows that the climbs reached, and stamps them. Other rows are written before they
// are read, so the table as a whole is never cleared.
KERNEL void open_rows(Count size, const Index* paths, const Index* row_of, Index stamp, Count width,
                      Index* opened, double* table) {
  FOR_EACH(i, size) {
    const Index row = paths[i] < 0 ? -1 : row_of[paths[i]];
    if (row < 0 || atomic_load(opened + row) == stamp) continue;
    if (atomic_exchange(opened + row, stamp) == stamp) continue;
    for (Count lane = 0; lane < width; ++lane) table[row * width + lane] = infinity();
  }
}

// Climb i goes to lane i modulo `width`; climbs that share a lane keep the least distance.
KERNEL void plant_labels(Count size, const Index* paths, const double* labels, Count height,
                         const Index* row_of, Count width, double* table) {
  FOR_EACH(i, size) {
    const Index row = paths[i] < 0 ? -1 : row_of[paths[i]];
    if (row >= 0) atomic_min(table + row * width + i / height % width, labels[i]);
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
INLINE void descend_rows(Count first, Count end, const Count* offsets, const Index* above,
                         const double* weight, const Index* opened, Index stamp, Count width,
                         double* table) {
  constexpr int kRowsAhead = 12;
  TEAM_FOR(pack, 0, width / Lanes::kWidth) {
    double* const lanes = table + pack * Lanes::kWidth;
    for (Count row = end - 1; row >= first; --row) {
      if (Lanes::kWidth > 1 && row >= kRowsAhead) {
        prefetch(lanes + (row - kRowsAhead) * width);
        prefetch(lanes + (row - kRowsAhead) * width + Lanes::kWidth / 2);
      }
      Lanes best;
      best.clear();
      if (opened[row] == stamp) best.relax(lanes + row * width, 0);
      for (Count arc = offsets[row], last = offsets[row + 1]; arc < last; ++arc) {
        best.relax(lanes + above[arc] * width, weight[arc]);
      }
      best.store(lanes + row * width);
    }
  }
}

// Finishes the rows of each group from the top down. The rows of all higher groups must be done.
TEAM_KERNEL void descend(Count groups, const Count* group_offsets, const Count* offsets,
                         const Index* above, const double* weight, const Index* opened, Index stamp,
                         Count width, double* table) {
  FOR_EACH_TEAM(item, groups) {
    const Count first = group_offsets[groups - 1 - item], end = group_offsets[groups - item];
    if (width % ManyLanes::kWidth == 0) {
      descend_rows<ManyLanes>(first, end, offsets, above, weight, opened, stamp, width, table);
    } else {
      descend_rows<OneLane>(first, end, offsets, above, weight, opened, stamp, width, table);
    }
  }
}

// Marks the rows that marked rows read in `descend`. All lower groups must be done.
KERNEL void mark_above(Count groups, const Count* group_offsets, const Count* offsets,
                       const Index* above, bool* marked) {
  FOR_EACH(group, groups) {
    for (Count row = group_offsets[group]; row < group_offsets[group + 1]; ++row) {
      if (!atomic_load(marked + row)) continue;
      for (Count arc = offsets[row]; arc < offsets[row + 1]; ++arc) {
        atomic_store(marked + above[arc], true);
      }
    }
  }
}

// out[lane, j] = table[rows[j], lane]. A team turns `kColumns` adjacent columns of `out`.
constexpr int kColumns = 32;

template <class T>
TEAM_KERNEL void emit_lanes(Count tiles, Count columns, const Index* rows, Count lanes, Count width,
                            const double* table, T* out) {
  FOR_EACH_TEAM(tile, tiles) {
    const Count first = tile * kColumns, count = lesser<Count>(columns - first, kColumns);
#ifdef __CUDACC__
    // Through shared memory, so that both the reads and the writes are coalesced.
    SHARED T turned[kColumns][kColumns + 1];
    for (Count base = 0; base < lanes; base += kColumns) {
      TEAM_FOR(at, 0, kColumns * kColumns) {
        const Count j = at / kColumns, lane = at % kColumns;
        if (j < count && base + lane < lanes) {
          turned[lane][j] = T(table[rows[first + j] * width + base + lane]);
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
        row[k] = table + rows[lesser(j + k, columns - 1)] * width;
        const double* const ahead = table + rows[lesser(j + k + 3 * kLine, columns - 1)] * width;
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
