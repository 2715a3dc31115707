// Recurrences over directed acyclic graphs.
#include "breadth.cuh"

// The vertices by level, in CSR form. A launch covers those from `begin` to `end` in `order`.
struct Levels {
  Count count;
  const Count* offsets;
  const Index* order;
  Count begin;
  Count end;

  // Calls visit(from, to) for the places of each level, and then has a barrier.
  template <class Visit>
  INLINE void in_turn(Visit visit) const {
    for (Count level = gallop(offsets, 0, count, begin), from = begin; from < end;) {
      const Count to = lesser(offsets[++level], end);
      visit(from, to);
      team_sync();
      from = to;
    }
  }
};

// The columns of a table, cut into strips. `is_live` marks, strip by strip, those of the `rows` in
// which it has a finite entry.
struct Strips {
  Count width;
  bool* is_live;
  Count rows;
};

// Kahn's algorithm, by one team. `queue` starts with the sources, `waiting` with the in-degrees and
// `level` with zeros. A vertex's level is the most edges on a path to it. Vertices on or after a
// cycle are left waiting.
TEAM_KERNEL void level_topologically(Count one, Csr arcs, Index* waiting, Index* level, Queue queue,
                                     Turn turn) {
  FOR_EACH_TEAM(only, one) {
    team_search(arcs, queue, turn, [&](Index, Count arc, Index now) {
      const Index u = arcs.head[arc];
      if (team_atomic_add(waiting + u, -1) > 1) return;
      level[u] = now;
      queue.push_within_team(u);
    });
  }
}

// One team takes the vertices level by level, and each takes the best of its `incoming` arcs, whose
// heads are their origins. The distances start as 0 at the sources and infinite elsewhere.
TEAM_KERNEL void sweep_forward(Count one, Levels levels, Csr incoming, Tree tree) {
  FOR_EACH_TEAM(only, one) {
    levels.in_turn([&](Count begin, Count end) {
      TEAM_FOR(i, begin, end) {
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
    });
  }
}

// As an array operation this would be one thread's work, and mostly spent on fresh pages.
KERNEL void fill(Count size, double value, double* out) {
  FOR_EACH(i, size) out[i] = value;
}

// A row of `table` for each vertex takes the best of its successors' rows, which are on earlier
// levels. A team does one strip, and never touches the rows that are not live in it. Its members
// form groups as wide as the strip, and each group takes a vertex.
template <class Op>
TEAM_KERNEL void sweep_rows(Count num_strips, Strips strips, Levels levels, Csr arcs, Table table) {
  const int across = team_size() == 1 ? 1 : int(lesser<Count>(strips.width, team_size()));
  const int groups = team_size() / across, group = team_rank() / across;
  FOR_EACH_TEAM(strip, num_strips) {
    bool* const live = strips.is_live + strip * strips.rows;
    const Count begin = strip * strips.width + team_rank() % across;
    const Count end = lesser((strip + 1) * strips.width, table.width);
    levels.in_turn([&](Count from, Count to) {
      for (Count i = from + group; i < to && group < groups; i += groups) {
        const Index v = levels.order[i];
        double* const row = table.row(v);
        for (Count arc = arcs.begin(v), last = arcs.end(v); arc < last; ++arc) {
          const Index u = arcs.head[arc];
          if (!atomic_load(live + u)) continue;
          atomic_store(live + v, true);
          const double *const onward = table.row(u), step = arcs.weight[arc];
          for (Count j = begin; j < end; j += across) row[j] = Op::apply(step + onward[j], row[j]);
        }
      }
    });
  }
}

EXPORT(level_topologically)
EXPORT(sweep_forward)
EXPORT(fill)
EXPORT(sweep_rows<Min>)
EXPORT(sweep_rows<Max>)
