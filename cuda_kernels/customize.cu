// Gives weights to the arcs of an eliminated graph, and finds those that no shortest path needs.
#include "views.cuh"

// Row v lists the neighbours above v, in ascending order. A block is a run of vertices in which
// each row is the next vertex followed by the next row, so that the rows form a dense trapezoid.
// `block_first` gives the first vertex of a vertex's block.
struct Filled {
  const Count* offsets;
  const Index* head;
  const Index* block_first;
};

// One plane of `arcs` weights for each direction: up, then down, or a single one if they are equal.
struct Planes {
  double* entries;
  Count arcs;
  Count directions;

  INLINE double* along(Count direction) const { return entries + direction * arcs; }
  INLINE double* against(Count direction) const { return along(directions - 1 - direction); }
};

// Vertex v has the pulls from `begin[v]` to `end[v]`. A pull names lower vertices: those of a block
// up to `tail`, whose arc to v is `arc`.
struct Pulls {
  const Count* begin;
  const Count* end;
  const Index* tail;
  const Index* arc;
};

// How many adjacent entries a member takes at once: on a GPU one, so that a warp reads adjacent
// memory; on the host enough to fill its vectors.
#ifdef __CUDACC__
constexpr int kSpan = 1;
#else
constexpr int kSpan = 512;
#endif

// Min-plus elimination. Each vertex v of a group, in ascending order, shortens its arcs by the
// paths through the lower vertices that it pulls.
TEAM_KERNEL void eliminate(Count groups, const Count* group_offsets, Pulls pulls, Filled graph,
                           Planes weight) {
  const Count* const offsets = graph.offsets;
  const Index* const head = graph.head;
  FOR_EACH_TEAM(group, groups) {
    for (Count v = group_offsets[group]; v < group_offsets[group + 1]; ++v) {
      for (Count pull = pulls.begin[v]; pull < pulls.end[v]; ++pull) {
        const Index last = pulls.tail[pull], first = graph.block_first[last];
        const Count after = pulls.arc[pull] + 1, length = offsets[last + 1] - after;
        Count cursor = offsets[v];
        TEAM_FOR(span, 0, (length + kSpan - 1) / kSpan) {
          const Count start = span * kSpan, count = lesser<Count>(length - start, kSpan);
          Count target[kSpan];
          for (Count j = 0; j < count; ++j) {
            target[j] = cursor = gallop(head, cursor, offsets[v + 1], head[after + start + j]);
          }
          for (Index direction = 0; direction < weight.directions; ++direction) {
            double* const along = weight.along(direction);
            const double* const against = weight.against(direction);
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

// Fills the front from position `first` on, with the arcs among the vertices `boundary`. The
// first barrier of `prune_row` comes before any is read.
INLINE void gather_boundary(const Front& front, Count first, const Index* boundary,
                            const Filled& graph, const Planes& weight) {
  for (Count i = first; i < front.size; ++i) {
    const Index u = boundary[i - first];
    Count arc = graph.offsets[u];
    TEAM_FOR(j, i + 1, front.size) {
      arc = gallop(graph.head, arc, graph.offsets[u + 1], boundary[j - first]);
      for (Index direction = 0; direction < front.directions; ++direction) {
        front.set(direction, i, j, weight.along(direction)[arc]);
      }
    }
  }
  TEAM_FOR(i, 0, front.size) front.set(0, i, i, 0);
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
// Each team has a row of `fronts`.
TEAM_KERNEL void prune(Count groups, const Count* group_offsets, Filled graph, Table fronts,
                       Planes weight, bool* needed) {
  const Count* const offsets = graph.offsets;
  const Index directions = Index(weight.directions);
  FOR_EACH_TEAM(group, groups) {
    for (Count last = group_offsets[group + 1] - 1; last >= group_offsets[group];) {
      const Count first = graph.block_first[last];
      const Front front = {fronts.row(team_id()), offsets[first + 1] - offsets[first] + 1,
                           directions};
      gather_boundary(front, last - first + 1, graph.head + offsets[last], graph, weight);
      for (; last >= first; --last) {
        for (Index direction = 0; direction < directions; ++direction) {
          const Count row = direction * weight.arcs + offsets[last];
          prune_row(front, direction, last - first, weight.entries + row, needed + row);
        }
      }
    }
  }
}

EXPORT(eliminate)
EXPORT(prune)
