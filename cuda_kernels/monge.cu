// Batches of products of Monge matrices, in O(pq + qr + pr) probes each.
//
// No factor need exist as an array. A product names three lists, of rows, middle indices and
// columns, and an entry's address is the sum of what its two list items give:
//   row item     offset in a, offset in c, first middle index that the row may use
//   middle item  offset in a, offset in b, (unused)
//   column item  offset in b, offset in c, last middle index that the column may use
//
// The best middle index K(i, j) never falls as i or j grows, so an entry is searched only between
// the K of two solved neighbours. Strides halve, by turns for rows and columns. Two rules keep K
// monotone among infinite entries: a wholly infinite row or column searches as a copy of a
// neighbour that is not, and an infinite entry takes the later of the first finite indices of its
// row and its column.
#include "operators.cuh"

// Up to this many middle indices, trying all is faster than any bookkeeping.
constexpr Index kFewMiddles = 8;

struct Item {
  Count in_first, in_second, bound;
};

// The rows or the columns of a product, and their scratch.
struct Side {
  const Item* item;
  Index size;
  Index *first_finite, *proxy;

  INLINE Index top_stride() const {
    Index stride = 1;
    while (stride <= size / 2) stride *= 2;
    return stride;
  }

  // One member does this: it is a single pass, beside the search's several.
  INLINE void choose_proxies(Index none) const {
    Index last = 0;
    while (last < size - 1 && first_finite[last] == none) ++last;
    for (Index i = 0; i < size; ++i) proxy[i] = last = first_finite[i] == none ? last : i;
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
  Side rows, columns;
  const Item* middle;
  Index middles;
  Index* best_middle;
  Count part, parts;

  struct Best {
    T value;
    Index k;
  };

  INLINE Best search(Index i, Index j, Index low, Index high) const {
    const Item &row = rows.item[i], &column = columns.item[j];
    Best best = {Op::template identity<T>(), -1};
    const Count last = lesser<Count>(high, column.bound);
    for (Count k = greater<Count>(low, row.bound); k <= last; ++k) {
      const T sum = a[row.in_first + middle[k].in_first] + b[middle[k].in_second + column.in_first];
      best.k = Op::improves(sum, best.value) ? Index(k) : best.k;
      best.value = Op::apply(sum, best.value);
    }
    return best;
  }

  INLINE void write(Index i, Index j, Best best) const {
    const Count at = rows.item[i].in_second + columns.item[j].in_second;
    c[at] = best.value;
    if (arg) arg[at] = best.k;
  }

  INLINE void try_all() const {
    for_share_of_grid(rows.size, columns.size, part, parts,
                      [&](Index i, Index j) { write(i, j, search(i, j, 0, middles - 1)); });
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

  // Solves the entries, numbered from 1, at odd multiples of one stride and all multiples of the
  // other. `kNewRows` says which.
  template <bool kNewRows>
  INLINE void refine(Index row_stride, Index column_stride) const {
    const Index row_step = row_stride << kNewRows, column_step = column_stride << !kNewRows;
    const Count apart = kNewRows ? Count(row_stride) * columns.size : column_stride;
    const auto solve = [&](Index nth_row, Index nth_column) {
      const Index i = row_stride - 1 + nth_row * row_step;
      const Index j = column_stride - 1 + nth_column * column_step;
      Index* const own = best_middle + Count(i) * columns.size + j;
      const bool is_first = (kNewRows ? nth_row : nth_column) == 0;
      const bool is_last =
          kNewRows ? i + row_stride >= rows.size : j + column_stride >= columns.size;
      const Index before = is_first ? 0 : own[-apart], after = is_last ? middles - 1 : own[apart];
      const Index row = rows.proxy[i], column = columns.proxy[j];
      // Rounding can turn the bounds around.
      const Best best = search(row, column, lesser(before, after), greater(before, after));
      *own = best.k >= 0 ? best.k
                         : lesser(greater(rows.first_finite[row], columns.first_finite[column]),
                                  middles - 1);
      write(i, j, row == i && column == j ? best : Best{Op::template identity<T>(), -1});
    };
    for_share_of_grid((rows.size - row_stride) / row_step + 1,
                      (columns.size - column_stride) / column_step + 1, part, parts, solve);
  }

  // Rounds 0 and 1 prepare, round 2 solves one entry, and each later one halves a stride.
  INLINE void run_round(Index round) const {
    if (round == 0) return find_first_finite();
    if (round == 1) {
      if (part == 0 && team_leader()) rows.choose_proxies(middles), columns.choose_proxies(middles);
      return;
    }
    const Index row_top = rows.top_stride(), column_top = columns.top_stride();
    const Index row_halvings = (round - 1) / 2, column_halvings = (round - 2) / 2;
    const Index row_stride = row_top >> row_halvings, column_stride = column_top >> column_halvings;
    if (round % 2 == 1) {
      if (row_stride > 0) refine<true>(row_stride, greater(column_stride, 1));
    } else if (column_stride > 0) {
      refine<false>(greater(row_stride, 1), column_stride);
    }
  }
};

// With one part to a product, a team runs all rounds in one launch, and has a slot of `scratch`.
// With several, a launch runs one round, and each product has a slot.
template <class T, class Op>
TEAM_KERNEL void monge_products(Count shares, Count parts, Index first_round, Index end_round,
                                const Index* products, const Count* list_offsets,
                                const Count* items, const T* a, const T* b, Count slot_size,
                                Index* scratch, T* c, Index* arg) {
  FOR_EACH_TEAM(share, shares) {
    const Count number = parts == 1 ? share : share / parts;
    const Index* const lists = products + 3 * number;
    const auto first = [&](int side) {
      return reinterpret_cast<const Item*>(items) + list_offsets[lists[side]];
    };
    const auto size = [&](int side) {
      return Index(list_offsets[lists[side] + 1] - list_offsets[lists[side]]);
    };
    const Index p = size(0), q = size(1), r = size(2);
    if (p == 0 || r == 0) continue;
    Index* const slot =
        q <= kFewMiddles ? nullptr : scratch + (parts == 1 ? team_id() : number) * slot_size;
    Product<T, Op> product = {a,
                              b,
                              c,
                              arg,
                              {first(0), p, slot, slot},
                              {first(2), r, slot, slot},
                              first(1),
                              q,
                              slot,
                              share - number * parts,
                              parts};
    if (!slot) {
      if (first_round == 0) product.try_all();
      continue;
    }
    product.rows.proxy += p;
    product.columns.first_finite += 2 * Count(p);
    product.columns.proxy += 2 * Count(p) + r;
    product.best_middle += 2 * (Count(p) + r);
    for (Index round = first_round; round < end_round; ++round) {
      if (round > 2 && greater(p, r) >> (round - 1) / 2 == 0) break;
      product.run_round(round);
      team_sync();
    }
  }
}

EXPORT(monge_products<float, Min>)
EXPORT(monge_products<float, Max>)
EXPORT(monge_products<double, Min>)
EXPORT(monge_products<double, Max>)
