// What the arcs of an index stand for. Each is an edge, or two arcs that meet at a lower vertex.
#include "index/fronts.cuh"
#include "support/fixed.cuh"

// Legs are numbered: the graph's `edges`, then each arc of the blocks upward and downward, and last
// the leg `none`, which has no edges. `halves` has the two legs of each arc, the first in the high
// word. An arc that is an edge has `none` for its second.
struct Legs {
  Count* halves;
  Count edges;
  Count none;

  INLINE Count up(Count arc) const { return edges + 2 * arc; }
  INLINE Count down(Count arc) const { return edges + 2 * arc + 1; }
  INLINE Index first(Count leg) const { return Index(halves[leg - edges] >> 32); }
  INLINE Index second(Count leg) const { return Index(halves[leg - edges]); }

  INLINE void offer(Count leg, Count first, Count second) const {
    atomic_min(halves + (leg - edges), first << 32 | second);
  }
};

// The legs of each row's arcs. Their halves are those of rows below it.
struct LegsOfRows {
  const Index* begin;
  const Index* end;
};

// An item is a row of a front; `first_rows` counts those by block. It offers the block's vertices
// to the arcs of that row, which may be stored in a higher block. The least offer stays.
TEAM_KERNEL void find_halves(Count front_rows, Count num_blocks, const Count* first_rows,
                             Blocks blocks, Arcs<double> arcs, Legs legs) {
  RowOf block = {first_rows, num_blocks};
  FOR_EACH_TEAM(item, front_rows) {
    block.seek(item);
    const Front<double> front = front_at(Index(block.row), blocks, arcs);
    const Count i = item - block.begin, below = lesser(i, front.own);
    if (below == 0 || i + 1 == front.size) continue;
    const Index home_block = Index(gallop(blocks.first, block.row, num_blocks, front.vertex(i)));
    const Front<double> home = front_at(home_block, blocks, arcs);
    const Count row = front.vertex(i) - home.first;
    Count outside = 0;
    TEAM_FOR(j, i + 1, front.size) {
      Count column = front.vertex(j) - home.first;
      if (column >= home.own) {
        outside = gallop(home.boundary, outside, home.size - home.own, Index(front.vertex(j)));
        column = home.own + outside;
      }
      const Count arc = blocks.first_arc[home_block] + row * home.size + column;
      for (Count direction = 0; direction < arcs.directions; ++direction) {
        const Count opposite = arcs.directions - 1 - direction;
        const Matrix<double> forward = front.weight(direction), backward = front.weight(opposite);
        const double weight = home.weight(direction)(row, column);
        Count x = weight < infinity() ? 0 : below;
        while (x < below && backward(x, i) + forward(x, j) != weight) ++x;
        if (x == below) continue;
        const Count of_x = blocks.first_arc[block.row] + x * front.size;
        if (direction == 0) legs.offer(legs.up(arc), legs.down(of_x + i), legs.up(of_x + j));
        if (opposite == 0) legs.offer(legs.down(arc), legs.down(of_x + j), legs.up(of_x + i));
      }
    }
  }
}

// Gives each arc of the groups of one level the sum of its halves. `values` has a row for each leg.
TEAM_KERNEL void join_halves(Count groups, const Count* group_offsets, LegsOfRows rows, Legs legs,
                             Table values) {
  FOR_EACH_TEAM(group, groups) {
    for (Count v = group_offsets[group], end = group_offsets[group + 1]; v < end; ++v) {
      TEAM_FOR(leg, rows.begin[v], rows.end[v]) {
        const double *first = values.row(legs.first(leg)), *second = values.row(legs.second(leg));
        for (Count k = 0; k < values.width; ++k) values.row(leg)[k] = first[k] + second[k];
      }
      team_sync();
    }
  }
}

// The transpose: each arc hands its load to its halves. No two groups of a level share a half.
TEAM_KERNEL void split_loads(Count groups, const Count* group_offsets, LegsOfRows rows, Legs legs,
                             Count* words) {
  Fixed* const loads = reinterpret_cast<Fixed*>(words);
  FOR_EACH_TEAM(group, groups) {
    for (Count v = group_offsets[group + 1] - 1, first = group_offsets[group]; v >= first; --v) {
      TEAM_FOR(leg, rows.begin[v], rows.end[v]) {
        const Fixed load = loads[leg];
        if (load.is_zero()) continue;
        if (legs.first(leg) != legs.none) loads[legs.first(leg)].add_within_team(load);
        if (legs.second(leg) != legs.none) loads[legs.second(leg)].add_within_team(load);
      }
      team_sync();
    }
  }
}

// Legs one after another. Their edges go to the positions from `offsets[i]` on.
struct Itinerary {
  const Index* leg;
  const Count* offsets;
  Count size;
};

constexpr unsigned kUnpacked = 32;

// An item is `kUnpacked` adjacent edges of the result. `hops` counts the edges of each leg.
KERNEL void unpack_legs(Count chunks, Itinerary itinerary, Legs legs, const double* hops,
                        Index* edges) {
  Count entry = 0;
  FOR_EACH(chunk, chunks) {
    // The second halves that are still to come. Older ones lie beyond the chunk, and may be lost.
    Index waiting[kUnpacked];
    unsigned depth = 0;
    const Count begin = chunk * kUnpacked,
                end = lesser(begin + kUnpacked, itinerary.offsets[itinerary.size]);
    for (Count at = begin, skip = 0; at < end; ++at) {
      Index leg;
      if (depth > 0) {
        leg = waiting[--depth % kUnpacked];
      } else {
        entry = gallop(itinerary.offsets, entry, itinerary.size, at);
        leg = itinerary.leg[entry], skip = at - itinerary.offsets[entry];
      }
      while (leg >= legs.edges) {
        const Index first = legs.first(leg), second = legs.second(leg);
        if (skip > 0 && skip >= Count(hops[first])) {
          skip -= Count(hops[first]), leg = second;
          continue;
        }
        if (second != legs.none) {
          prefetch(legs.halves + (second - legs.edges));
          waiting[depth++ % kUnpacked] = second;
        }
        leg = first;
      }
      edges[at] = leg;
    }
  }
}

EXPORT(find_halves)
EXPORT(join_halves)
EXPORT(split_loads)
EXPORT(unpack_legs)
