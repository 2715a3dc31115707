// Recurrences over directed acyclic graphs.
#include "support/breadth.cuh"
#include "support/ranges.cuh"

// The vertices by level, in CSR form. A launch covers those from `begin` to `end` in `order`.
struct Levels {
  Count count;
  const Count* offsets;
  const Index* order;
  Count begin;
  Count end;

  // Calls visit(vertices, size) for each level. A search of ranges ends with a barrier.
  template <class Visit>
  INLINE void for_each(Visit visit) const {
    for (Count level = gallop(offsets, 0, count, begin), from = begin; from < end;) {
      const Count to = lesser(offsets[++level], end);
      visit(order + from, Index(to - from));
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
                                     Stint stint) {
  FOR_EACH_TEAM(only, one) {
    team_search(arcs, queue, stint, [&](Index, Count arc, Index now) {
      const Index u = arcs.head[arc];
      if (team_atomic_add(waiting + u, -1) > 1) return;
      level[u] = now;
      queue.push_within_team(u);
    });
  }
}

INLINE Range arcs_of(const Csr& arcs, Index v) {
  return {Index(arcs.begin(v)), Index(arcs.end(v) - 1)};
}

constexpr Index kAnyDegree = 0x7fffffff;

// One team takes the vertices level by level, and each takes the best of its `incoming` arcs, whose
// heads are their origins. The distances start as 0 at the sources and infinite elsewhere.
TEAM_KERNEL void sweep_forward(Count one, Levels levels, Csr incoming, Tree tree) {
  FOR_EACH_TEAM(only, one) {
    levels.for_each([&](const Index* level, Index size) {
      const auto ask = [&](Index, Index i) { return arcs_of(incoming, level[i]); };
      const auto probe = [&](Index, Index i, Range arcs, Index step) {
        Best<double> best = {tree.distance[level[i]], -1};
        // Degrees are small and irregular. Taking arcs in threes, the last again if need be, and
        // choosing by a mask, leaves no branch to mispredict.
        for (Count from = arcs.low; from <= arcs.high; from += 3 * step) {
          for (int nth = 0; nth < 3; ++nth) {
            const Index arc = Index(lesser<Count>(from + nth * step, arcs.high));
            const double length = tree.distance[incoming.head[arc]] + incoming.weight[arc];
            best.at ^= (best.at ^ arc) & -Index(length < best.value);
            best.value = lesser(length, best.value);
          }
        }
        return best;
      };
      const auto answer = [&](Index, Index i, Best<double> best) {
        const Index v = level[i];
        tree.distance[v] = best.value;
        tree.parent[v] = best.at < 0 ? -1 : incoming.head[best.at];
        tree.parent_edge[v] = best.at < 0 ? -1 : incoming.edge[best.at];
      };
      Share{0, 1}.search<Min>(1, size, kAnyDegree, ask, probe, answer);
    });
  }
}

// As an array operation this would be one thread's work, and mostly spent on fresh pages.
KERNEL void fill(Count size, double value, double* out) {
  FOR_EACH(i, size) out[i] = value;
}

// A row of `table` for each vertex takes the best of its successors' rows, which are on earlier
// levels. A team does one strip, and never reads the rows that are not live in it.
template <class Op>
TEAM_KERNEL void sweep_rows(Count num_strips, Strips strips, Levels levels, Csr arcs, Table table) {
  FOR_EACH_TEAM(strip, num_strips) {
    bool* const live = strips.is_live + strip * strips.rows;
    const Count begin = strip * strips.width;
    const Index width = Index(lesser(strips.width, table.width - begin));
    levels.for_each([&](const Index* level, Index size) {
#ifdef __CUDACC__
      // Each entry of the level is a search of its own.
      const auto ask = [&](Index i, Index) { return arcs_of(arcs, level[i]); };
      const auto probe = [&](Index, Index j, Range own, Index step) {
        Best<double> best = {Op::template identity<double>(), -1};
        for (Count arc = own.low; arc <= own.high; arc += step) {
          const Index u = arcs.head[arc];
          if (live[u])
            best = {Op::apply(arcs.weight[arc] + table.row(u)[begin + j], best.value), 0};
        }
        return best;
      };
      const auto answer = [&](Index i, Index j, Best<double> best) {
        if (best.at < 0) return;
        const Index v = level[i];
        atomic_store(live + v, true);
        table.row(v)[begin + j] = Op::apply(best.value, table.row(v)[begin + j]);
      };
      Share{0, 1}.search<Op>(size, width, kAnyDegree, ask, probe, answer);
#else
      for (Index i = 0; i < size; ++i) {
        const Index v = level[i];
        double* const row = table.row(v) + begin;
        for (Count arc = arcs.begin(v), last = arcs.end(v); arc < last; ++arc) {
          if (!live[arcs.head[arc]]) continue;
          live[v] = true;
          const double *const onward = table.row(arcs.head[arc]) + begin, step = arcs.weight[arc];
          for (Index j = 0; j < width; ++j) row[j] = Op::apply(step + onward[j], row[j]);
        }
      }
#endif
    });
  }
}

EXPORT(level_topologically)
EXPORT(sweep_forward)
EXPORT(fill)
EXPORT(sweep_rows<Min>)
EXPORT(sweep_rows<Max>)
