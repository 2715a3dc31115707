// Sweeps of an alignment grid for many sources, a lane for each.
//
// They keep one distance for each diagonal: that of its latest cell. A cell then finds the three
// before it on its own diagonal and the two beside that, and takes the place of the first. Tiles on
// one antidiagonal write to different diagonals.
#include "dags/alignment.cuh"
#include "index/lanes.cuh"

// Takes the cells of row i from `begin` to `end`. `at` is the diagonal of the first.
INLINE void cross_cells(const Alignment& grid, Count i, Count begin, Count end, double* at,
                        Count stride) {
  ManyLanes<double> left;
  left.load(at - stride);
  for (Count j = begin; j < end; ++j, at += stride) {
    const StepsIn steps = grid.into(i, j);
    ManyLanes<double> best;
    best.clear();
    best.relax(at, steps.diagonal);
    best.relax(at + stride, steps.down);
    best.relax(left, steps.right);
    best.store(at);
    left = best;
  }
}

// The grid in tiles, of which a row has `across`.
struct Tiling {
  Count height;
  Count width;
  Count across;
};

// A table for each tile, with `lanes` columns. Entry (y, x) is the distance from before the tile on
// its diagonal x to its last cell on diagonal y. Diagonals are numbered from the bottom left
// corner.
TEAM_KERNEL void cross_tiles(Count tiles, Alignment grid, Tiling tiling, Count lanes,
                             double* tables) {
  constexpr int kWidth = ManyLanes<double>::kWidth;
  const Count height = tiling.height, diagonals = height + tiling.width + 1;
  FOR_EACH_TEAM(tile, tiles) {
    const Count top = tile / tiling.across * height, left = tile % tiling.across * tiling.width;
    const Count bottom = lesser(top + height, grid.rows);
    const Count end = lesser(left + tiling.width, grid.columns);
    TEAM_FOR(member, 0, lanes / kWidth) {
      const Count lane = member * kWidth;
      double* const table = tables + tile * diagonals * lanes + lane;
      for (Count y = 0; y < diagonals; ++y) {
        for (int x = 0; x < kWidth; ++x) table[y * lanes + x] = y == lane + x ? 0 : infinity();
      }
      // What is above or left of where the lanes come in stays out of their reach.
      const Count j = left + greater<Count>(lane - height - 1, 0);
      for (Count i = top + greater<Count>(height - lane - kWidth, 0); i < bottom && j < end; ++i) {
        cross_cells(grid, i, j, end, table + (height + j - left - (i - top)) * lanes, lanes);
      }
    }
  }
}

// Cells in the order of a sweep: by tile, then by row, then by column. Each has a `line` of the
// result. The targets' `offsets` say where those of each tile begin.
struct Stops {
  const Count* offsets;
  const Index* row;
  const Index* column;
  const Index* line;
  Count size;
};

// One antidiagonal of tiles, from the row `first` down. For each slab of lanes, `distance` has a
// row for each diagonal, and starts as infinity.
struct Wave {
  Count antidiagonal;
  Count first;
  double* distance;
};

// One tile, for the `count` sources from `lane` on and the targets from `target` to
// `after_targets`.
template <class T>
struct Crossing {
  const Alignment& grid;
  const Stops &sources, &targets;
  Count top, bottom, left, end, lane, count, target, after_targets;
  double* slab;
  T* out;

  INLINE double* at(Count i, Count j) const { return slab + (grid.rows + j - i) * kSlab; }
  INLINE T* line(Count k) const { return out + sources.line[lane + k] * targets.size; }
  INLINE T result(double distance) const { return T(grid.scale * distance + 0.0); }

#ifdef __CUDACC__

  // A member takes one lane of one row, a step behind the row above.
  INLINE void run() const {
    const Count k = team_rank() % kSlab, behind = team_rank() / kSlab, band = team_size() / kSlab;
    const Count row = k < count ? sources.row[lane + k] : grid.rows;
    const Count column = k < count ? sources.column[lane + k] : 0;
    T* const own = k < count ? line(k) : nullptr;
    for (Count first = top; first < bottom; first += band) {
      const Count i = first + behind;
      Count next = gallop(targets.row, target - 1, after_targets, Index(i - 1)) + 1;
      const auto column_of_next = [&] {
        return next < after_targets && targets.row[next] == i ? targets.column[next] : -1;
      };
      Count due = column_of_next();
      for (Count time = left; time < end + lesser(band, bottom - first) - 1; ++time) {
        if (const Count j = time - behind; k < count && i < bottom && left <= j && j < end) {
          if (i >= row && j >= column) cross_cells(grid, i, j, j + 1, at(i, j) + k, kSlab);
          if (i == row && j == column) at(i, j)[k] = 0;
          for (; due == j; ++next, due = column_of_next()) {
            own[targets.line[next]] = result(at(i, j)[k]);
          }
        }
        team_sync();
      }
    }
  }

#else

  INLINE void run() const {
    // The lanes from `source` to `after` start in this tile, and none gets to a row above `i`.
    Count source = count, after = 0, i = bottom, next = target;
    T* lines[kSlab];
    for (Count k = 0; k < count; ++k) {
      const Count row = sources.row[lane + k], column = sources.column[lane + k];
      lines[k] = line(k);
      if (row >= bottom || column >= end) continue;
      i = lesser(greater(row, top), i);
      if (row >= top && column >= left) source = lesser(k, source), after = k + 1;
    }
    for (; next < after_targets && targets.row[next] < i; ++next) {
      for (Count k = 0; k < count; ++k) lines[k][targets.line[next]] = result(infinity());
    }
    for (; i < bottom; ++i) {
      Count j = left;
      for (; source < after && sources.row[lane + source] == i; ++source) {
        const Count column = sources.column[lane + source];
        cross_cells(grid, i, j, column + 1, at(i, j), kSlab);
        at(i, column)[source] = 0, j = column + 1;
      }
      cross_cells(grid, i, j, end, at(i, j), kSlab);
      for (; next < after_targets && targets.row[next] == i; ++next) {
        const double* const found = at(i, targets.column[next]);
        const Count column = targets.line[next];
        for (Count k = 0; k < count; ++k) lines[k][column] = result(found[k]);
      }
    }
  }

#endif
};

// An item is a tile and a slab. `out` has a row for each source, and gets the distances times
// `grid.scale`, which is 1 or -1.
template <class T>
TEAM_KERNEL void sweep_tiles(Count items, Alignment grid, Tiling tiling, Wave wave, Stops sources,
                             Stops targets, T* out) {
  const Count slabs = (sources.size + kSlab - 1) / kSlab;
  FOR_EACH_TEAM(item, items) {
    const Count down = wave.first + item / slabs, across = wave.antidiagonal - down;
    const Count top = down * tiling.height, left = across * tiling.width,
                lane = item % slabs * kSlab;
    const Count* const bounds = targets.offsets + down * tiling.across + across;
    Crossing<T>{grid,
                sources,
                targets,
                top,
                lesser(top + tiling.height, grid.rows),
                left,
                lesser(left + tiling.width, grid.columns),
                lane,
                lesser<Count>(sources.size - lane, kSlab),
                bounds[0],
                bounds[1],
                wave.distance + lane * (grid.rows + grid.columns + 1),
                out}
        .run();
  }
}

EXPORT(cross_tiles)
EXPORT(sweep_tiles<float>)
EXPORT(sweep_tiles<double>)
