// Alignments of windows, each between the paths of two that are known.
#include "dags/alignment.cuh"
#include "support/team.cuh"

// Window w, counted from 1, leads from column `start[w - 1]` of the first row to `width` further
// right in the last. Row w / 2 of `first` and `last` has the columns at which the path of an even
// window enters and leaves each row of the grid. Their first and last rows are the grid's sides.
struct Windows {
  const Index* start;
  Count count;
  Count width;
  Index* first;
  Index* last;
  double* distance;
};

// The cells of a row that a path may use, from `low` to `high`. Column j is kept at `place + j`.
struct Strip {
  Count low, high, place;

  INLINE bool has(Count j) const { return low <= j && j <= high; }
  INLINE Count size() const { return high - low + 1; }
};

struct Corridor {
  const Index *first, *last;
  Count start, end;

  // Of row i, as if it were kept from place 0 on.
  INLINE Strip strip(Count i) const {
    const Count low = greater<Count>(first[i], start);
    return {low, lesser<Count>(last[i], end), -low};
  }

  INLINE Strip above(Count i, const Strip& own) const {
    if (i == 0) return {0, -1, 0};
    Strip other = strip(i - 1);
    other.place += own.place + own.low - other.size();
    return other;
  }
};

// The cells of row i, which must be taken from left to right.
struct RowSweep {
  const Alignment& grid;
  Count i, start;
  Strip own, above;
  double* distance;
  double left = infinity();

  INLINE void take(Count j) {
    const StepsIn steps = grid.into(i, j);
    double best = i == 0 && j == start ? 0 : infinity();
    if (above.has(j - 1)) best = lesser(distance[above.place + j - 1] + steps.diagonal, best);
    if (above.has(j)) best = lesser(distance[above.place + j] + steps.down, best);
    distance[own.place + j] = left = lesser(left + steps.right, best);
  }

  // For one thread. Most cells have all three steps, and need no test.
  INLINE void take_all() {
    Count j = own.low;
    take(j++);
    for (const Count last = grid.scale == 1 ? lesser(own.high, above.high) : 0; j <= last; ++j) {
      const double diagonal = distance[above.place + j - 1] + grid.weight[grid.diagonal_into(i, j)];
      const double down = distance[above.place + j] + grid.weight[grid.down_into(i, j)];
      left = lesser(left + grid.weight[grid.right_into(i, j)], lesser(down, diagonal));
      distance[own.place + j] = left;
    }
    while (j <= own.high) take(j++);
  }
};

INLINE void prefetch_row(const Alignment& grid, const Corridor& corridor, Count i) {
  const Strip strip = corridor.strip(i);
  for (Count j = strip.low + 1; j < lesser(strip.high + 8, strip.low + 64); j += 8) {
    const Count at = lesser(j, grid.columns - 1);
    prefetch(grid.weight + grid.diagonal_into(i, at));
    prefetch(grid.weight + grid.down_into(i, at));
    prefetch(grid.weight + grid.right_into(i, at));
  }
}

// A member takes a row, one step behind the member above. Returns how many cells there are.
INLINE Count sweep_corridor(const Alignment& grid, const Corridor& corridor, double* distance) {
  Stretch<Count> cells = {0, false};
  for (Count top = 0; top < grid.rows; top += team_size()) {
    const Count i = top + team_rank(), bottom = lesser(top + team_size(), grid.rows) - 1;
    Strip own = i <= bottom ? corridor.strip(i) : Strip{0, -1, 0};
    own.place += team_prefix<Add>(Stretch<Count>{own.size(), false}, cells).value;
    RowSweep row = {grid,    i, corridor.start, own, corridor.above(i <= bottom ? i : 0, own),
                    distance};
    if constexpr (kWarp == 1) {
      if (constexpr Count kAhead = 6; i + kAhead < grid.rows)
        prefetch_row(grid, corridor, i + kAhead);
      row.take_all();
    } else {
      const Count end = corridor.strip(bottom).high + bottom - top;
      for (Count time = corridor.strip(top).low; time <= end; ++time) {
        if (const Count j = time - team_rank(); own.has(j)) row.take(j);
        team_sync();
      }
    }
  }
  return cells.value;
}

// From the last cell back, by steps that give the distances. One thread does it.
INLINE void trace_path(const Alignment& grid, const Corridor& corridor, const double* distance,
                       Count cells, Index* first, Index* last) {
  Strip own = corridor.strip(grid.rows - 1);
  own.place += cells - own.size();
  for (Count i = grid.rows - 1, j = corridor.end; i >= 0; --i) {
    const Strip above = corridor.above(i, own);
    bool is_diagonal = false;
    for (last[i] = Index(j);; --j) {
      const StepsIn steps = grid.into(i, j);
      const double here = distance[own.place + j];
      is_diagonal = above.has(j - 1) && distance[above.place + j - 1] + steps.diagonal == here;
      if (is_diagonal || j == own.low) break;
      if (above.has(j) && distance[above.place + j] + steps.down == here) break;
    }
    first[i] = Index(j);
    j -= is_diagonal, own = above;
  }
}

// The windows that are odd multiples of `stride`, which lie between multiples of twice that. Each
// team has `room` for the cells of one. A window whose distance is not finite gets no path.
TEAM_KERNEL void align_windows(Count items, Count stride, Alignment grid, Windows windows,
                               double* scratch, Count room) {
  double* const distance = scratch + team_id() * room;
  FOR_EACH_TEAM(item, items) {
    const Count own = (2 * item + 1) * stride, start = windows.start[own - 1];
    const Count after = lesser((own + stride) / 2, windows.count / 2 + 1);
    const Corridor corridor = {windows.first + (own - stride) / 2 * grid.rows,
                               windows.last + after * grid.rows, start, start + windows.width};
    const Count cells = sweep_corridor(grid, corridor, distance);
    if (team_leader()) {
      const double length = windows.distance[own - 1] = distance[cells - 1];
      if (stride > 1 && -infinity() < length && length < infinity()) {
        trace_path(grid, corridor, distance, cells, windows.first + own / 2 * grid.rows,
                   windows.last + own / 2 * grid.rows);
      }
    }
  }
}

EXPORT(align_windows)
