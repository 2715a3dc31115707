// Recurrences over directed acyclic graphs.
#include "views.cuh"

// The vertices by level, in CSR form. Every arc leads to a later level.
struct Levels {
  Count count;
  const Count* offsets;
  const Index* order;
};

// The columns of a table, cut into strips. `is_live` marks, strip by strip, the rows in which it
// has a finite entry.
struct Strips {
  Count width;
  bool* is_live;
};

// Kahn's algorithm, by one team. `queue` starts with the sources, `waiting` with the in-degrees and
// `level` with zeros. A vertex's level is the most edges on a path to it. Vertices on or after a
// cycle are left waiting.
TEAM_KERNEL void level_topologically(Count one, Csr arcs, Index* waiting, Index* level,
                                     Queue queue) {
  FOR_EACH_TEAM(only, one) {
    Index begin = 0, end = *queue.size;
    for (Index now = 1; begin < end; ++now) {
      team_sync();
      TEAM_FOR(i, begin, end) {
        for (Count arc = arcs.begin(queue.vertex[i]); arc < arcs.end(queue.vertex[i]); ++arc) {
          if (team_atomic_add(waiting + arcs.head[arc], -1) > 1) continue;
          level[arcs.head[arc]] = now;
          queue.push_within_team(arcs.head[arc]);
        }
      }
      team_sync();
      begin = end;
      end = *queue.size;
    }
  }
}

// One team takes the vertices level by level, and each takes the best of its `incoming` arcs, whose
// heads are their origins. The distances start as 0 at the sources and infinite elsewhere.
TEAM_KERNEL void sweep_forward(Count one, Levels levels, Csr incoming, Tree tree) {
  FOR_EACH_TEAM(only, one) {
    for (Count level = 0; level < levels.count; ++level) {
      TEAM_FOR(i, levels.offsets[level], levels.offsets[level + 1]) {
        const Index v = levels.order[i];
        double best = tree.distance[v];
        Count taken = -1;
        // Degrees are small and irregular. Taking arcs in threes, the last again if need be, and
        // choosing by a mask, leaves no branch to mispredict.
        for (Count from = incoming.begin(v), last = incoming.end(v) - 1; from <= last; from += 3) {
          for (int step = 0; step < 3; ++step) {
            const Count arc = lesser(from + step, last);
            const double length = tree.distance[incoming.head[arc]] + incoming.weight[arc];
            taken ^= (taken ^ arc) & -Count(length < best);
            best = lesser(length, best);
          }
        }
        tree.distance[v] = best;
        tree.parent[v] = taken < 0 ? -1 : incoming.head[taken];
        tree.parent_edge[v] = taken < 0 ? -1 : incoming.edge[taken];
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
// team does one strip, and never touches the rows that are not live in it.
template <class Op>
TEAM_KERNEL void sweep_rows(Count num_strips, Strips strips, Count vertices, const Index* order,
                            Csr arcs, Table table) {
  FOR_EACH_TEAM(strip, num_strips) {
    bool* const live = strips.is_live + strip * vertices;
    const Count begin = strip * strips.width, end = lesser(begin + strips.width, table.width);
    for (Count i = 0; i < vertices; ++i) {
      const Index v = order[i];
      double* const row = table.row(v);
      for (Count arc = arcs.begin(v); arc < arcs.end(v); ++arc) {
        if (!atomic_load(live + arcs.head[arc])) continue;
        atomic_store(live + v, true);
        const double *const onward = table.row(arcs.head[arc]), step = arcs.weight[arc];
        TEAM_FOR(j, begin, end) row[j] = Op::apply(step + onward[j], row[j]);
      }
    }
  }
}

// From the distances between edges to those between vertices: out[i, j] is the least of
// weight(e) + table[e, f] over the edges e that leave source i and f that enter target j. The table
// has its columns in the order of the arcs `entering`, and its rows in that of those `leaving`.
template <class T>
TEAM_KERNEL void join_edges(Count rows, Count columns, const Index* sources, const Index* targets,
                            Csr leaving, Csr entering, Table table, T* out) {
  FOR_EACH_TEAM(i, rows) {
    TEAM_FOR(j, 0, columns) {
      double best = sources[i] == targets[j] ? 0 : infinity();
      for (Count e = leaving.begin(sources[i]); e < leaving.end(sources[i]); ++e) {
        for (Count f = entering.begin(targets[j]); f < entering.end(targets[j]); ++f) {
          best = lesser(leaving.weight[e] + table.row(e)[f], best);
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
