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
#include "support/ranges.cuh"

constexpr Index kGridStep = 16;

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

  // The last line so far that has a finite entry, or else the first of all.
  INLINE void choose_proxies(Index none) const {
    Index first = team_rank();
    while (first < size - 1 && first_finite[first] == none) first += team_size();
    Stretch<Index> last = {team_best<Min>(Best<Index>{lesser(first, size - 1), 0}).value, false};
    for (Index line = team_rank(); line - team_rank() < size; line += team_size()) {
      const Index own = line < size && first_finite[line] != none ? line : 0;
      const Index so_far = greater(team_prefix<Max>({own, false}, last).value, own);
      if (line < size && (line % kGridStep == 0 || line == size - 1)) {
        proxy[(line + kGridStep - 1) / kGridStep] = so_far;
      }
    }
  }
};

template <class T, class Op>
struct MongeProduct {
  const T *a, *b;
  T* c;
  Index* arg;
  bool improve;
  Side rows, columns;
  const Item* middle;
  Index middles;
  Index* best_middle;
  Share share;

  // The part of a range that the bounds of a row and a column allow.
  INLINE Range allowed(Index i, Index j, Range range) const {
    return {Index(greater<Count>(range.low, rows.item[i].bound)),
            Index(lesser<Count>(range.high, columns.item[j].bound))};
  }

  INLINE Best<T> probe(Index i, Index j, Range range, Index step) const {
    const Count row = rows.item[i].in_first, column = columns.item[j].in_first;
    Best<T> best = {Op::template identity<T>(), -1};
    for (Count k = range.low; k <= range.high; k += step) {
      const T sum = a[row + middle[k].in_first] + b[middle[k].in_second + column];
      if (Op::improves(sum, best.value)) best = {sum, Index(k)};
    }
    return best;
  }

  INLINE void store(Index i, Index j, Best<T> best) const {
    if (improve && best.value == Op::template identity<T>()) return;
    const Count at = rows.item[i].in_second + columns.item[j].in_second;
    if (!improve || Op::improves(best.value, c[at])) c[at] = best.value;
    if (arg) arg[at] = best.at;
  }

  // Without a grid, every middle index is tried.
  INLINE Range of_tile(Index s, Index t) const {
    if (!best_middle) return {0, middles - 1};
    const Index across = columns.grid_size(), next = lesser(t + 1, across - 1);
    const Index* const top = best_middle + Count(s) * across;
    const Index* const bottom = best_middle + Count(lesser(s + 1, rows.grid_size() - 1)) * across;
    // The inner corners too, which rounding may have put outside the others.
    const Index outer[2] = {top[t], bottom[next]}, inner[2] = {top[next], bottom[t]};
    return {lesser(lesser(outer[0], outer[1]), lesser(inner[0], inner[1])),
            greater(greater(outer[0], outer[1]), greater(inner[0], inner[1]))};
  }

#ifdef __CUDACC__

  INLINE void fill() const {
    share.search<Op>(
        rows.size, columns.size, middles,
        [&](Index i, Index j) { return allowed(i, j, of_tile(i / kGridStep, j / kGridStep)); },
        [&](Index i, Index j, Range range, Index step) { return probe(i, j, range, step); },
        [&](Index i, Index j, Best<T> best) { store(i, j, best); });
  }

#else

  INLINE void fill_tile(Index first_row, Index first_column, Range range) const {
    const Item *const row = rows.item + first_row, *const column = columns.item + first_column;
    const Index height = lesser(rows.size - first_row, kGridStep);
    const Index width = lesser(columns.size - first_column, kGridStep);
    const T none = Op::template identity<T>();
    T best[kGridStep][kGridStep], from_b[kGridStep];
    Index found[kGridStep][kGridStep];
    for (Index j = 0; j < kGridStep; ++j) from_b[j] = none;
    for (Index i = 0; i < height; ++i) {
      for (Index j = 0; j < kGridStep; ++j) best[i][j] = none, found[i][j] = -1;
    }
    for (Index k = range.low; k <= range.high; ++k) {
      for (Index j = 0; j < width; ++j) {
        from_b[j] = k <= column[j].bound ? b[middle[k].in_second + column[j].in_first] : none;
      }
      for (Index i = 0; i < height; ++i) {
        if (k < row[i].bound) continue;
        const T from_a = a[row[i].in_first + middle[k].in_first];
        if (from_a == none) continue;
        for (Index j = 0; arg && j < kGridStep; ++j) {
          found[i][j] = Op::improves(from_a + from_b[j], best[i][j]) ? k : found[i][j];
        }
        AS_VECTOR for (Index j = 0; j < kGridStep; ++j) best[i][j] =
            Op::apply(from_a + from_b[j], best[i][j]);
      }
    }
    for (Index i = 0; i < height; ++i) {
      for (Index j = 0; j < width; ++j) {
        store(first_row + i, first_column + j, {best[i][j], found[i][j]});
      }
    }
  }

  INLINE void fill() const {
    share.for_each(
        (rows.size - 1) / kGridStep + 1, (columns.size - 1) / kGridStep + 1,
        [&](Index s, Index t) { fill_tile(s * kGridStep, t * kGridStep, of_tile(s, t)); });
  }

#endif

  template <class Bounds, class Entry>
  INLINE void find_first_finite(const Side& side, Bounds bounds, Entry entry) const {
    const T none = Op::template identity<T>();
    const auto ask = [&](Index, Index line) {
      const Range range = bounds(side.item[line]);
      const bool is_first = range.low <= range.high && entry(side.item[line], range.low) != none;
      return Range{range.low, is_first ? range.low : range.high};
    };
    const auto scan = [&](Index, Index line, Range range, Index step) {
      Count k = range.low;
      while (k <= range.high && entry(side.item[line], k) == none) k += step;
      return Best<Index>{k <= range.high ? Index(k) : middles, 0};
    };
    share.search<Min>(1, side.size, middles, ask, scan, [&](Index, Index line, Best<Index> first) {
      side.first_finite[line] = first.value;
    });
  }

  INLINE void find_first_finite() const {
    find_first_finite(
        rows, [&](const Item& row) { return Range{Index(row.bound), middles - 1}; },
        [&](const Item& row, Count k) { return a[row.in_first + middle[k].in_first]; });
    find_first_finite(
        columns,
        [&](const Item& column) {
          return Range{0, Index(lesser<Count>(column.bound, middles - 1))};
        },
        [&](const Item& column, Count k) { return b[middle[k].in_second + column.in_first]; });
  }

  // Solves the entries of the grid, numbered from 1, at odd multiples of one stride and all
  // multiples of the other. `new_rows` says which.
  INLINE void refine(bool new_rows, Index row_stride, Index column_stride) const {
    const Index down = rows.grid_size(), across = columns.grid_size();
    const Index row_step = row_stride << new_rows, column_step = column_stride << !new_rows;
    const Count apart = new_rows ? Count(row_stride) * across : column_stride;
    const auto s = [&](Index nth) { return row_stride - 1 + nth * row_step; };
    const auto t = [&](Index nth) { return column_stride - 1 + nth * column_step; };
    const auto ask = [&](Index y, Index x) {
      const Index* const own = best_middle + Count(s(y)) * across + t(x);
      const bool is_first = (new_rows ? y : x) == 0;
      const bool is_last = new_rows ? s(y) + row_stride >= down : t(x) + column_stride >= across;
      const Index before = is_first ? 0 : own[-apart], after = is_last ? middles - 1 : own[apart];
      // Rounding can turn the bounds around.
      const Range range = {lesser(before, after), greater(before, after)};
      return allowed(rows.proxy[s(y)], columns.proxy[t(x)], range);
    };
    const auto scan = [&](Index y, Index x, Range range, Index step) {
      return probe(rows.proxy[s(y)], columns.proxy[t(x)], range, step);
    };
    const auto answer = [&](Index y, Index x, Best<T> best) {
      if (best.at < 0) {
        const Index i = rows.proxy[s(y)], j = columns.proxy[t(x)];
        best.at = lesser(greater(rows.first_finite[i], columns.first_finite[j]), middles - 1);
      }
      best_middle[Count(s(y)) * across + t(x)] = best.at;
    };
    share.search<Op>((down - row_stride) / row_step + 1, (across - column_stride) / column_step + 1,
                     middles, ask, scan, answer);
  }

  // Rounds 0 and 1 prepare, round 2 solves one entry, and each later one halves a stride.
  INLINE void run_round(Index round) const {
    if (round == 0) return find_first_finite();
    if (round == 1) {
      if (share.part == 0) rows.choose_proxies(middles);
      if (share.part == share.parts - 1) columns.choose_proxies(middles);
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

// In a launch of all rounds, a team does whole products and has a slot of `scratch`. In a launch of
// one round, a product has a slot and is cut into `parts`. The last of `rounds` fills.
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
    MongeProduct<T, Op> product = {matrices.a,
                                   matrices.b,
                                   matrices.c,
                                   matrices.arg,
                                   improve,
                                   rows,
                                   columns,
                                   middles.item,
                                   q,
                                   nullptr,
                                   {share - number * parts, parts}};
    if (q > kGridStep && greater(p, r) > kGridStep) {
      const Count slot = end_round - first_round == rounds ? team_id() : number;
      product.rows.first_finite = plan.scratch + slot * plan.slot_size;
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
