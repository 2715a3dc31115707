// Gives weights to the arcs of an eliminated graph, and finds those that no shortest path needs.
//
// Row v of (`offsets`, `head`) lists the neighbours above v, in ascending order. `weight` has one
// plane of `arcs` entries for each direction: up, then down, or a single one if they are equal.
// A block is a run of vertices in which each row is the next vertex followed by the next row, so
// that the rows form a dense trapezoid. `block_first` gives the first vertex of a vertex's block.
#include "portable.cuh"

// How many adjacent entries a member takes at once: on a GPU one, so that a warp reads adjacent
// memory; on the host enough to fill its vectors.
#ifdef __CUDACC__
constexpr int kSpan = 1;
#else
constexpr int kSpan = 512;
#endif

// Min-plus elimination. Each vertex v of a group, in ascending order, shortens its arcs by the
// paths through lower vertices. A pull names such vertices: those of a block up to `pull_tail`,
// whose arc to v is `pull_arc`.
TEAM_KERNEL void eliminate(Count groups, const Count* group_offsets, const Count* pull_begin,
                           const Count* pull_end, const Index* pull_tail, const Index* pull_arc,
                           const Index* block_first, const Count* offsets, const Index* head,
                           Count arcs, Index directions, double* weight) {
  FOR_EACH_TEAM(group, groups) {
    for (Count v = group_offsets[group]; v < group_offsets[group + 1]; ++v) {
      for (Count pull = pull_begin[v]; pull < pull_end[v]; ++pull) {
        const Index last = pull_tail[pull], first = block_first[last];
        const Count after = pull_arc[pull] + 1, length = offsets[last + 1] - after;
        Count cursor = offsets[v];
        TEAM_FOR(span, 0, (length + kSpan - 1) / kSpan) {
          const Count start = span * kSpan, count = lesser<Count>(length - start, kSpan);
          Count target[kSpan];
          for (Count j = 0; j < count; ++j) {
            target[j] = cursor = gallop(head, cursor, offsets[v + 1], head[after + start + j]);
          }
          for (Index direction = 0; direction < directions; ++direction) {
            double* const along = weight + direction * arcs;
            const double* const against = weight + (directions - 1 - direction) * arcs;
            double best[kSpan];
            for (Count j = 0; j < count; ++j) best[j] = along[target[j]];
            for (Index x = first; x <= last; ++x) {
              const Count row = offsets[x + 1] - length;
              const double to_x = against[row - 1];
              if (to_x == infinity()) continue;
              const double* const from_x = along + row + start;
              for (Count j = 0; j < count; ++j) best[j] = lesser(to_x + from_x[j], best[j]);
            }
            for (Count j = 0; j < count; ++j) along[target[j]] = best[j];
          }
        }
        team_sync();
      }
    }
  }
}

// The distances among a block's vertices and their neighbours above, as one dense matrix for each
// direction. Each is the transpose of the other.
struct Front {
  double* entries;
  Count size;
  Index directions;

  INLINE double* row(Index direction, Count i) const {
    return entries + (direction * size + i) * size;
  }

  INLINE void set(Index direction, Count i, Count j, double distance) const {
    row(direction, i)[j] = row(directions - 1 - direction, j)[i] = distance;
  }
};

// Fills the front from position `first` on, with the arcs among the vertices `boundary`.
INLINE void gather_boundary(const Front& front, Count first, const Index* boundary,
                            const Count* offsets, const Index* head, Count arcs,
                            const double* weight) {
  for (Count i = first; i < front.size; ++i) {
    const Index u = boundary[i - first];
    Count arc = offsets[u];
    TEAM_FOR(j, i + 1, front.size) {
      arc = gallop(head, arc, offsets[u + 1], boundary[j - first]);
      for (Index direction = 0; direction < front.directions; ++direction) {
        front.set(direction, i, j, weight[direction * arcs + arc]);
      }
    }
  }
  TEAM_FOR(i, 0, front.size) front.set(0, i, i, 0);
  team_sync();
}

// Turns the arcs of the vertex at position i into true distances. An arc is not needed if a
// strictly lighter one starts a path that is as short: "strictly" keeps two arcs from excusing
// each other across a cycle of weight zero.
INLINE void prune_row(const Front& front, Index direction, Count i, double* weight, bool* needed) {
  const Count first = i + 1, count = front.size - first;
  double* const detour = front.row(direction, i) + first;
  TEAM_FOR(j, 0, count) detour[j] = infinity();
  team_sync();
  for (Count x = 0; x < count; ++x) {
    const double to_x = weight[x];
    if (to_x >= detour[x]) continue;
    team_sync();
    const double* const from_x = front.row(direction, first + x) + first;
    TEAM_FOR(j, 0, count) {
      const double length = to_x + from_x[j];
      detour[j] = lesser(to_x < weight[j] ? length : infinity(), detour[j]);
    }
    team_sync();
  }
  team_sync();
  TEAM_FOR(j, 0, count) {
    needed[j] = weight[j] < detour[j];
    weight[j] = lesser(detour[j], weight[j]);
    front.set(direction, i, first + j, weight[j]);
  }
  team_sync();
}

// Prunes the rows of each group from the top down. The rows of all higher groups must be done.
TEAM_KERNEL void prune(Count groups, const Count* group_offsets, const Index* block_first,
                       const Count* offsets, const Index* head, Count arcs, Index directions,
                       Count front_capacity, double* fronts, double* weight, bool* needed) {
  FOR_EACH_TEAM(group, groups) {
    for (Count last = group_offsets[group + 1] - 1; last >= group_offsets[group];) {
      const Count first = block_first[last];
      const Front front = {fronts + team_id() * front_capacity,
                           offsets[first + 1] - offsets[first] + 1, directions};
      gather_boundary(front, last - first + 1, head + offsets[last], offsets, head, arcs, weight);
      for (; last >= first; --last) {
        for (Index direction = 0; direction < directions; ++direction) {
          const Count row = direction * arcs + offsets[last];
          prune_row(front, direction, last - first, weight + row, needed + row);
        }
      }
    }
  }
}

EXPORT(eliminate)
EXPORT(prune)
