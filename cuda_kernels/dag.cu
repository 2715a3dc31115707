// Recurrences over directed acyclic graphs.
#include "atomics.cuh"

// Kahn's algorithm, by one team. `queue` starts with the sources, `waiting` with the in-degrees and
// `level` with zeros. A vertex's level is the most edges on a path to it. Vertices on or after a
// cycle are left waiting.
TEAM_KERNEL void level_topologically(Count one, const Count* offsets, const Index* head,
                                     Index* waiting, Index* level, Index* queue,
                                     Index* queue_size) {
  FOR_EACH_TEAM(only, one) {
    Index begin = 0, end = *queue_size;
    for (Index now = 1; begin < end; ++now) {
      team_sync();
      TEAM_FOR(i, begin, end) {
        for (Count arc = offsets[queue[i]]; arc < offsets[queue[i] + 1]; ++arc) {
          if (team_atomic_add(waiting + head[arc], -1) > 1) continue;
          level[head[arc]] = now;
          queue[team_atomic_add(queue_size, 1)] = head[arc];
        }
      }
      team_sync();
      begin = end;
      end = *queue_size;
    }
  }
}

// One team takes the vertices level by level, and each takes the best of its incoming arcs, which
// the adjacency lists. `distance` starts as 0 at the sources and infinite elsewhere.
TEAM_KERNEL void sweep_forward(Count one, Count levels, const Count* level_offsets,
                               const Index* order, const Count* offsets, const Index* tail,
                               const Index* edge, const double* weight, double* distance,
                               Index* parent, Index* parent_edge) {
  FOR_EACH_TEAM(only, one) {
    for (Count level = 0; level < levels; ++level) {
      TEAM_FOR(i, level_offsets[level], level_offsets[level + 1]) {
        const Index v = order[i];
        double best = distance[v];
        Count taken = -1;
        // Degrees are small and irregular. Taking arcs in threes, the last again if need be, and
        // choosing by a mask, leaves no branch to mispredict.
        for (Count from = offsets[v], last = offsets[v + 1] - 1; from <= last; from += 3) {
          for (int step = 0; step < 3; ++step) {
            const Count arc = lesser(from + step, last);
            const double length = distance[tail[arc]] + weight[arc];
            taken ^= (taken ^ arc) & -Count(length < best);
            best = lesser(length, best);
          }
        }
        distance[v] = best;
        parent[v] = taken < 0 ? -1 : tail[taken];
        parent_edge[v] = taken < 0 ? -1 : edge[taken];
      }
      team_sync();
    }
  }
}

// As an array operation this would be one thread's work, and mostly spent on fresh pages.
KERNEL void fill(Count size, double value, double* out) {
  FOR_EACH(i, size) out[i] = value;
}

// A row of `table` for each vertex takes the best of its successors' rows, in the given `order`. A
// team does one strip of columns. `is_live` marks the rows in which its strip has a finite entry;
// the others are never touched.
template <class Op>
TEAM_KERNEL void sweep_rows(Count strips, Count strip_width, Count vertices, const Index* order,
                            const Count* offsets, const Index* head, const double* weight,
                            Count width, bool* is_live, double* table) {
  FOR_EACH_TEAM(strip, strips) {
    bool* const live = is_live + strip * vertices;
    const Count begin = strip * strip_width, end = lesser(begin + strip_width, width);
    for (Count i = 0; i < vertices; ++i) {
      const Index v = order[i];
      double* const row = table + v * width;
      for (Count arc = offsets[v]; arc < offsets[v + 1]; ++arc) {
        if (!atomic_load(live + head[arc])) continue;
        atomic_store(live + v, true);
        const double *const onward = table + head[arc] * width, step = weight[arc];
        TEAM_FOR(j, begin, end) row[j] = Op::apply(step + onward[j], row[j]);
      }
    }
  }
}

// From the distances between edges to those between vertices: out[i, j] is the least of
// weight(e) + table[e, f] over the edges e that leave source i and f that enter target j. The table
// has its columns in the order of the incoming arcs, and its rows in that of the outgoing ones.
template <class T>
TEAM_KERNEL void join_edges(Count rows, Count columns, const Index* sources, const Index* targets,
                            const Count* out_offsets, const double* weight, const Count* in_offsets,
                            Count edges, const double* table, T* out) {
  FOR_EACH_TEAM(i, rows) {
    TEAM_FOR(j, 0, columns) {
      double best = sources[i] == targets[j] ? 0 : infinity();
      for (Count e = out_offsets[sources[i]]; e < out_offsets[sources[i] + 1]; ++e) {
        for (Count f = in_offsets[targets[j]]; f < in_offsets[targets[j] + 1]; ++f) {
          best = lesser(weight[e] + table[e * edges + f], best);
        }
      }
      out[i * columns + j] = T(best);
    }
  }
}

EXPORT(level_topologically)
EXPORT(sweep_forward)
EXPORT(fill)
EXPORT(sweep_rows<Min>)
EXPORT(sweep_rows<Max>)
EXPORT(join_edges<float>)
EXPORT(join_edges<double>)
