// One search on a raster, tile by tile. A round takes the tiles that have the nearest pending
// cells, and a team settles each on its own. What crosses into another tile is pending there.
#include "search/cells.cuh"
#include "support/atomics.cuh"
#include "support/heap.cuh"
#include "support/team.cuh"

// A member takes a cell on a GPU. On the host a word has a bit for each cell of a tile's row.
constexpr int kDeviceSide = 16, kHostSide = 64, kPatch = kWarp > 1 ? kDeviceSide : kHostSide;

// `key` has the least pending distance in each of the `size` tiles. `lists` has three rows: the
// tiles whose key is finite are in row 0 or 1, and those of the round in row 2. `sizes` has their
// lengths, and then which row is current. The host also keeps `pending`: for each tile a word for
// each row, and one more that says which of those are not 0.
struct Patchwork {
  double* distance;
  double* key;
  Index* lists;
  Index* sizes;
  Count* pending;
  Count across;
  Count size;

  INLINE Index* list(int row) const { return lists + row * size; }
};

// A round takes the tiles whose key is within `width` of the least. Nothing beyond `limit` is
// reached. A team goes on for so many `steps`, and leaves a round of more than `widest` tiles to
// all.
struct Pace {
  double width;
  double limit;
  Count steps;
  Count widest;
};

INLINE void make_pending(const Patchwork& tiles, Index v, Count columns, double length) {
  const Index row = v / Index(columns), column = v % Index(columns);
  const Count tile = row / kPatch * tiles.across + column / kPatch;
#ifndef __CUDACC__
  Count* const words = tiles.pending + tile * (kPatch + 1);
  publish_bit(words + row % kPatch, column % kPatch), publish_bit(words + kPatch, row % kPatch);
#endif
  if (atomic_min(tiles.key + tile, length) < infinity()) return;
  const Index current = tiles.sizes[3];
  tiles.list(current)[atomic_add(tiles.sizes + current, 1)] = Index(tile);
}

#ifdef __CUDACC__

// All cells take the best of their neighbours, until none changes. Returns the steps taken.
template <int kDirections>
INLINE Count settle_among(Index tile, const Cells& cells, const Patchwork& tiles,
                          const Pace& pace) {
  SHARED double known[kPatch][kPatch + 1];
  SHARED Index changed_at;
  const int y = team_rank() / kPatch, x = team_rank() % kPatch;
  const Index row = Index(tile / tiles.across) * kPatch + y,
              column = Index(tile % tiles.across) * kPatch + x;
  const bool exists = row < cells.rows && column < cells.columns;
  const Index v = exists ? row * Index(cells.columns) + column : 0;
  const auto stays = [&](Move move) {
    return unsigned(y + move.down) < kPatch && unsigned(x + move.right) < kPatch &&
           column + move.right < cells.columns;
  };
  double weight[kDirections], own = exists ? atomic_load(tiles.distance + v) : infinity();
  EACH_DIRECTION_OF(direction, kDirections) {
    weight[direction] = infinity();
    if (!exists || direction >= cells.directions || !stays(move_of(direction))) continue;
    cells.step<true>(v, row, column, direction,
                     [&](Index, double found) { weight[direction] = found; });
  }
  known[y][x] = own;
  if (team_leader()) changed_at = 0;
  team_sync();
  Index step = 0;
  do {
    double best = own;
    EACH_DIRECTION_OF(direction, kDirections) {
      const Move move = move_of(direction);
      if (weight[direction] < infinity())
        best = lesser(known[y + move.down][x + move.right] + weight[direction], best);
    }
    team_sync();
    ++step;
    if (best < own && best <= pace.limit) known[y][x] = own = best, atomic_store(&changed_at, step);
    team_sync();
  } while (changed_at == step);
  if (own < infinity()) atomic_min(tiles.distance + v, own);
  for (int direction = 0; own < infinity() && direction < cells.directions; ++direction) {
    const Move move = move_of(direction);
    if (stays(move)) continue;
    cells.step(v, row, column, direction, [&](Index u, double outward) {
      const double length = own + outward;
      if (length <= pace.limit && length < atomic_min(tiles.distance + u, length)) {
        make_pending(tiles, u, cells.columns, length);
      }
    });
  }
  team_sync();
  return (4 + step / 2) * kDirections / 8;
}

INLINE Count settle_tile(Index tile, const Cells& cells, const Patchwork& tiles, const Pace& pace,
                         Heap) {
  if (cells.directions <= 8) return settle_among<8>(tile, cells, tiles, pace);
  if (cells.directions == 16) return settle_among<16>(tile, cells, tiles, pace);
  return settle_among<32>(tile, cells, tiles, pace);
}

#else

constexpr double kWidthsAhead = 4;

// Dijkstra's search from the pending cells, which the heap knows by their places in the tile. What
// lies far beyond the first is left for later, as other tiles may yet bring it nearer.
static Count settle_tile(Index tile, const Cells& cells, const Patchwork& tiles, const Pace& pace,
                         Heap heap) {
  const Index top = Index(tile / tiles.across) * kPatch, left = Index(tile % tiles.across) * kPatch;
  const Index columns = Index(cells.columns), first = top * columns + left;
  const unsigned height = unsigned(lesser<Count>(cells.rows - top, kPatch)),
                 width = lesser(columns - left, kPatch);
  double* const distance = tiles.distance;
  Count* const words = tiles.pending + Count(tile) * (kPatch + 1);
  take_bits(words + kPatch, [&](int y) {
    take_bits(words + y, [&](int x) {
      heap.push(bits_of(atomic_load(distance + first + y * columns + x)), y * kPatch + x);
    });
  });
  const double horizon = heap.size ? from_bits(heap.key[1]) + kWidthsAhead * pace.width : 0;
  const double limit = pace.limit;
  const int margin = 2 * cells.reach();
  Count steps = 1;
  for (; heap.size > 0; ++steps) {
    const Index place = heap.vertex[1], y = unsigned(place) / kPatch, x = unsigned(place) % kPatch,
                v = first + y * columns + x;
    const double here = from_bits(heap.key[1]);
    heap.pop();
    if (here != atomic_load(distance + v)) continue;
    if (here > horizon) {
      make_pending(tiles, v, columns, here);
    } else if (y >= margin && x >= margin && unsigned(y + margin) < height &&
               unsigned(x + margin) < width) {
      // No other tile touches these neighbours. They are listed first, so that no branch is missed.
      double lengths[32];
      unsigned better = 0;
      EACH_DIRECTION_OF(direction, cells.directions) {
        const Move move = move_of(direction);
        const double length = lengths[direction] = here + cells.weight(v, top + y, direction);
        better |= unsigned(length < distance[v + move.down * columns + move.right]) << direction;
      }
      for (; better; better &= better - 1) {
        const int direction = highest_bit(better & -better);
        const Move move = move_of(direction);
        if (lengths[direction] > limit) continue;
        distance[v + move.down * columns + move.right] = lengths[direction];
        heap.push(bits_of(lengths[direction]), place + move.down * kPatch + move.right);
      }
    } else {
      const auto take = [&](int direction) INLINED {
        cells.step(v, top + y, left + x, direction, [&](Index u, double weight) INLINED {
          const double length = here + weight;
          if (!(length <= limit) || length >= atomic_min(distance + u, length)) return;
          const Move move = move_of(direction);
          if (unsigned(y + move.down) < height && unsigned(x + move.right) < width) {
            heap.push(bits_of(length), place + move.down * kPatch + move.right);
          } else {
            make_pending(tiles, u, columns, length);
          }
        });
      };
      // To unroll all 32 here would take the compiler long, for few cells.
      EACH_DIRECTION_OF(direction, lesser<Count>(cells.directions, 16)) take(direction);
      for (int direction = 16; direction < cells.directions; ++direction) take(direction);
    }
  }
  return steps;
}

#endif

// Makes the cells pending that have a distance to pass on. Keys start as infinity, and sizes as 0.
KERNEL void plant_cells(Count count, const Index* starts, Count columns, Patchwork tiles) {
  FOR_EACH(i, count) {
    const Index v = starts[i];
    make_pending(tiles, v, columns, tiles.distance[v]);
  }
}

// Lists the tiles of the next round, and returns how many they are.
INLINE Index choose_tiles(const Patchwork& tiles, double width) {
  const Index current = tiles.sizes[3], waiting = tiles.sizes[current];
  const Index* const list = tiles.list(current);
  double least = infinity();
  TEAM_FOR(i, 0, waiting) least = lesser(tiles.key[list[i]], least);
  least = team_total(least, [](double a, double b) { return lesser(a, b); });
  if (team_leader()) tiles.sizes[1 - current] = tiles.sizes[2] = 0, tiles.sizes[3] = 1 - current;
  team_sync();
  TEAM_FOR(i, 0, waiting) {
    const int row = tiles.key[list[i]] <= least + width ? 2 : 1 - current;
    if (row == 2) tiles.key[list[i]] = infinity();
    tiles.list(row)[team_atomic_add(tiles.sizes + row, 1)] = list[i];
  }
  team_sync();
  return tiles.sizes[2];
}

// One team runs the narrow rounds, and lists the first that it leaves. That is empty at the end.
TEAM_KERNEL void run_narrow_rounds(Count one, Cells cells, Patchwork tiles, Pace pace,
                                   Heaps heaps) {
  FOR_EACH_TEAM(only, one) {
    Count steps = pace.steps;
    for (Index count;
         (count = choose_tiles(tiles, pace.width)) > 0 && count <= pace.widest && steps > 0;) {
      for (Index i = 0; i < count; ++i) {
        steps -= settle_tile(tiles.list(2)[i], cells, tiles, pace, heaps.heap_at(0, 0));
      }
    }
  }
}

// The tiles of the listed round are dealt out in turn to the `hands`, so nobody need ask how many.
TEAM_KERNEL void run_listed_round(Count hands, Cells cells, Patchwork tiles, Pace pace,
                                  Heaps heaps) {
  FOR_EACH_TEAM(hand, hands) {
    for (Count i = hand; i < tiles.sizes[2]; i += hands) {
      settle_tile(tiles.list(2)[i], cells, tiles, pace,
                  heaps.heap_at(team_id() * heaps.capacity, 0));
    }
  }
}

EXPORT(plant_cells)
EXPORT(run_narrow_rounds)
EXPORT(run_listed_round)
