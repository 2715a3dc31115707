// Batches of products of Monge matrices, in O(pq + qr + pr) probes each.
//
// No factor need exist as an array. A product names three lists, of rows, middle indices and
// columns, and an entry's address is the sum of what its two list items give:
//   row item     offset in a, offset in c, first middle index that the row may use
//   middle item  offset in a, offset in b, (unused)
//   column item  offset in b, offset in c, last middle index that the column may use
//
// The best middle index K(i, j) never falls as i or j grows. It is first found on a grid of every
// 16th row and column, each entry between the K of two solved neighbours, with strides that halve
// by turns for rows and columns. Each tile of that grid then tries all indices between the K of its
// corners, which takes more probes than halving on, but adjacent ones.
//
// With at most 16 middle indices all are tried, so the factors need not be Monge.
//
// Two rules keep K monotone among infinite entries: a wholly infinite row or column searches as a
// copy of a neighbour that is not, and an infinite entry takes the later of the first finite
// indices of its row and its column.
#include "operators.cuh"

constexpr Index kGridStep = 16;

// The side of the part of a tile that one member fills.
#ifdef __CUDACC__
constexpr Index kBlockSide = 1;
#else
constexpr Index kBlockSide = kGridStep;
#endif

struct Item {
  Count in_first, in_second, bound;
};

// The rows or the columns of a product, and their scratch.
struct Side {
  const Item* item;
  Index size;
  Index *first_finite, *proxy;

  // The grid has the first line, every 16th after it, and the last.
  INLINE Index grid_size() const { return (size + kGridStep - 2) / kGridStep + 1; }

  INLINE Index top_stride() const {
    Index stride = 1;
    while (stride <= grid_size() / 2) stride *= 2;
    return stride;
  }

  INLINE void choose_proxies(Index none) const {
    Index first = 0;
    while (first < size - 1 && first_finite[first] == none) ++first;
    for (Index line = 0, last = first, on_grid = 0; line < size; ++line) {
      if (first_finite[line] != none) last = line;
      if (line % kGridStep == 0 || line == size - 1) proxy[on_grid++] = last;
    }
  }
};

// Calls visit(i, j) for this member's share of part `part` of a grid.
template <class Visit>
INLINE void for_share_of_grid(Index rows, Index columns, Count part, Count parts, Visit visit) {
  const Count size = Count(rows) * columns;
  const Count begin = (parts == 1 ? 0 : size * part / parts) + team_rank();
  const Count end = parts == 1 ? size : size * (part + 1) / parts;
  if (begin >= end) return;
  Index i = begin == 0 ? 0 : Index(begin / columns), j = Index(begin - Count(i) * columns);
  for (Count at = begin; at < end; at += team_size()) {
    visit(i, j);
    for (j += team_size(); j >= columns; j -= columns) ++i;
  }
}

template <class T, class Op>
struct Product {
  const T *a, *b;
  T* c;
  Index* arg;
  bool improve;
  Side rows, columns;
  const Item* middle;
  Index middles;
  Index* best_middle;
  Count part, parts;

  INLINE Index search(Index i, Index j, Index low, Index high) const {
    const Item &row = rows.item[i], &column = columns.item[j];
    T best = Op::template identity<T>();
    Index found = lesser(greater(rows.first_finite[i], columns.first_finite[j]), middles - 1);
    for (Count k = greater<Count>(low, row.bound); k <= lesser<Count>(high, column.bound); ++k) {
      const T sum = a[row.in_first + middle[k].in_first] + b[middle[k].in_second + column.in_first];
      if (Op::improves(sum, best)) best = sum, found = Index(k);
    }
    return found;
  }

  INLINE void fill_block(Index first_row, Index first_column, Index low, Index high) const {
    const Item *const row = rows.item + first_row, *const column = columns.item + first_column;
    const Index height = lesser(rows.size - first_row, kBlockSide);
    const Index width = lesser(columns.size - first_column, kBlockSide);
    const T none = Op::template identity<T>();
    T best[kBlockSide][kBlockSide], from_b[kBlockSide];
    Index found[kBlockSide][kBlockSide];
    for (Index j = 0; j < kBlockSide; ++j) from_b[j] = none;
    for (Index i = 0; i < height; ++i) {
      for (Index j = 0; j < kBlockSide; ++j) best[i][j] = none, found[i][j] = -1;
    }
    for (Index k = low; k <= high; ++k) {
      for (Index j = 0; j < width; ++j) {
        from_b[j] = k <= column[j].bound ? b[middle[k].in_second + column[j].in_first] : none;
      }
      for (Index i = 0; i < height; ++i) {
        if (k < row[i].bound) continue;
        const T from_a = a[row[i].in_first + middle[k].in_first];
        if (from_a == none) continue;
        for (Index j = 0; arg && j < kBlockSide; ++j) {
          found[i][j] = Op::improves(from_a + from_b[j], best[i][j]) ? k : found[i][j];
        }
        AS_VECTOR for (Index j = 0; j < kBlockSide; ++j) best[i][j] =
            Op::apply(from_a + from_b[j], best[i][j]);
      }
    }
    for (Index i = 0; i < height; ++i) {
      for (Index j = 0; j < width; ++j) {
        if (improve && best[i][j] == none) continue;
        const Count at = row[i].in_second + column[j].in_second;
        if (!improve || Op::improves(best[i][j], c[at])) c[at] = best[i][j];
        if (arg) arg[at] = found[i][j];
      }
    }
  }

  // Without a grid, every middle index is tried.
  INLINE void fill() const {
    const Index down = rows.grid_size(), across = columns.grid_size();
    const auto fill_one = [&](Index nth_row, Index nth_column) {
      const Index i = nth_row * kBlockSide, j = nth_column * kBlockSide;
      const Index s = i / kGridStep, t = j / kGridStep;
      Index low = 0, high = middles - 1;
      if (best_middle) {
        low = best_middle[Count(s) * across + t];
        high = best_middle[Count(lesser(s + 1, down - 1)) * across + lesser(t + 1, across - 1)];
        // The inner corners too, which rounding may have put outside these.
        const Index one = best_middle[Count(s) * across + lesser(t + 1, across - 1)];
        const Index other = best_middle[Count(lesser(s + 1, down - 1)) * across + t];
        const Index least = lesser(lesser(low, high), lesser(one, other));
        high = greater(greater(low, high), greater(one, other));
        low = least;
      }
      fill_block(i, j, low, high);
    };
    for_share_of_grid((rows.size - 1) / kBlockSide + 1, (columns.size - 1) / kBlockSide + 1, part,
                      parts, fill_one);
  }

  INLINE void find_first_finite() const {
    const T none = Op::template identity<T>();
    for_share_of_grid(1, rows.size, part, parts, [&](Index, Index i) {
      Count k = rows.item[i].bound;
      while (k < middles && a[rows.item[i].in_first + middle[k].in_first] == none) ++k;
      rows.first_finite[i] = Index(lesser<Count>(k, middles));
    });
    for_share_of_grid(1, columns.size, part, parts, [&](Index, Index j) {
      const Count last = lesser<Count>(columns.item[j].bound, middles - 1);
      Count k = 0;
      while (k <= last && b[middle[k].in_second + columns.item[j].in_first] == none) ++k;
      columns.first_finite[j] = k <= last ? Index(k) : middles;
    });
  }

  // Solves the entries of the grid, numbered from 1, at odd multiples of one stride and all
  // multiples of the other. `new_rows` says which.
  INLINE void refine(bool new_rows, Index row_stride, Index column_stride) const {
    const Index down = rows.grid_size(), across = columns.grid_size();
    const Index row_step = row_stride << new_rows, column_step = column_stride << !new_rows;
    const Count apart = new_rows ? Count(row_stride) * across : column_stride;
    const auto solve = [&](Index nth_row, Index nth_column) {
      const Index s = row_stride - 1 + nth_row * row_step;
      const Index t = column_stride - 1 + nth_column * column_step;
      Index* const own = best_middle + Count(s) * across + t;
      const bool is_first = (new_rows ? nth_row : nth_column) == 0;
      const bool is_last = new_rows ? s + row_stride >= down : t + column_stride >= across;
      const Index before = is_first ? 0 : own[-apart], after = is_last ? middles - 1 : own[apart];
      // Rounding can turn the bounds around.
      *own = search(rows.proxy[s], columns.proxy[t], lesser(before, after), greater(before, after));
    };
    for_share_of_grid((down - row_stride) / row_step + 1,
                      (across - column_stride) / column_step + 1, part, parts, solve);
  }

  // Rounds 0 and 1 prepare, round 2 solves one entry, and each later one halves a stride.
  INLINE void run_round(Index round) const {
    if (round == 0) return find_first_finite();
    if (round == 1) {
      if (part == 0 && team_leader()) rows.choose_proxies(middles), columns.choose_proxies(middles);
      return;
    }
    const Index row_stride = rows.top_stride() >> (round - 1) / 2;
    const Index column_stride = columns.top_stride() >> (round - 2) / 2;
    if ((round % 2 ? row_stride : column_stride) > 0) {
      refine(round % 2, greater(row_stride, 1), greater(column_stride, 1));
    }
  }
};

// Each product has three numbers in `products`: its lists, which `list_bounds` places in `items`.
struct Batch {
  const Index* products;
  const Count* list_bounds;
  const Count* items;
};

// `arg` may be null.
template <class T>
struct Matrices {
  const T* a;
  const T* b;
  T* c;
  Index* arg;
};

// With one part to a product, a team runs all rounds in one launch, and has a slot of `scratch`.
// With several, a launch runs one round, and each product has a slot. The last of `rounds` fills.
struct Plan {
  Count parts;
  Count rounds;
  Index* scratch;
  Count slot_size;
};

// With `improve`, an entry of `c` is written only if the product betters it.
template <class T, class Op>
TEAM_KERNEL void monge_products(Count shares, Batch batch, Matrices<T> matrices, Plan plan,
                                Index first_round, Index end_round, bool improve) {
  const Count parts = plan.parts;
  const Index rounds = Index(plan.rounds);
  FOR_EACH_TEAM(share, shares) {
    const Count number = parts == 1 ? share : share / parts;
    const auto list = [&](int side) {
      const Count* const bounds = batch.list_bounds + 2 * batch.products[3 * number + side];
      const Item* const first = reinterpret_cast<const Item*>(batch.items) + bounds[0];
      return Side{first, Index(bounds[1] - bounds[0]), nullptr, nullptr};
    };
    const Side rows = list(0), middles = list(1), columns = list(2);
    const Index p = rows.size, q = middles.size, r = columns.size;
    if (p == 0 || r == 0) continue;
    Product<T, Op> product = {
        matrices.a,   matrices.b, matrices.c, matrices.arg,           improve, rows, columns,
        middles.item, q,          nullptr,    share - number * parts, parts};
    if (q > kGridStep && greater(p, r) > kGridStep) {
      product.rows.first_finite = plan.scratch + (parts == 1 ? team_id() : number) * plan.slot_size;
      product.rows.proxy = product.rows.first_finite + p;
      product.columns.first_finite = product.rows.proxy + p;
      product.columns.proxy = product.columns.first_finite + r;
      product.best_middle = product.columns.proxy + r;
      for (Index round = first_round; round < lesser(end_round, rounds - 1); ++round) {
        product.run_round(round);
        team_sync();
      }
    }
    if (end_round == rounds) product.fill();
    team_sync();
  }
}

EXPORT(monge_products<float, Min>)
EXPORT(monge_products<float, Max>)
EXPORT(monge_products<double, Min>)
EXPORT(monge_products<double, Max>)
