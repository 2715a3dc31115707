// The host's tropical product. A few rows of a strip of the result stay in vector registers while
// the strip of `b` streams past them.
//
// Taking a minimum twice changes nothing. So where a size is no multiple of the block's, the last
// block or vector overlaps the one before it, and there is no scalar remainder.
#pragma once
#include <type_traits>

#include "vectors.h"

namespace host {

template <class T, class Op, bool kArg, int kLanes, int kVectors>
class Strip {
 public:
  // The last vector starts at `last`, counted from `column`.
  Strip(const Product<T>& product, Count column, Count last)
      : product_(product), column_(column), last_(last) {}

  INLINE void multiply() const {
    if (product_.rows >= kWorthPacking) return multiply_packed();
    const T* const b = &product_.b(0, column_);
    multiply_rows({b, product_.b.down, last_, 0, product_.inner, nullptr});
  }

 private:
  // As wide as T, so that one comparison selects among both values and positions.
  using Position = std::conditional_t<sizeof(T) == 4, Index, Count>;

  static constexpr int kRows = kArg ? 2 : 4, kWorthPacking = 24;
  static constexpr int kColumns = kLanes * kVectors;

  // Rows `base` and on of the strip of `b`, and where those start that will be packed next.
  struct Panel {
    const T* entries;
    Count down, last, base, depth;
    const T* next;
  };

  static INLINE Count start(int vector, Count last) {
    return vector == kVectors - 1 ? last : vector * kLanes;
  }

  // A copy is aligned, and stays in the first-level cache whatever the stride of `b`.
  void multiply_packed() const {
    constexpr int kDepth = 16384 / (kColumns * sizeof(T));
    alignas(64) T packed[kDepth][kColumns];
    for (Count base = 0; base < product_.inner; base += kDepth) {
      const Count depth = lesser<Count>(product_.inner - base, kDepth);
      for (Count k = 0; k < depth; ++k) {
        const T* const row = &product_.b(base + k, column_);
        for (int j = 0; j < kVectors; ++j) {
          store<kLanes>(packed[k] + j * kLanes, load<kLanes>(row + start(j, last_)));
        }
      }
      const T* const next = base + depth < product_.inner ? &product_.b(base + depth, column_)
                                                          : &product_.b(0, column_ + kColumns);
      multiply_rows({packed[0], kColumns, kColumns - kLanes, base, depth, next});
    }
  }

  __attribute__((noinline)) void multiply_rows(const Panel& b) const {
    const Count rows = product_.rows;
    Count row = 0;
    for (; rows >= kRows && row + 1 < rows; row += kRows) {
      multiply_block<kRows>(lesser(row, rows - kRows), b);
    }
    for (; row < rows; ++row) multiply_block<1>(row, b);
  }

  template <int kHeight>
  INLINE void multiply_block(Count row, const Panel& b) const {
    const Matrix<const T> a = product_.a.from(row, b.base);
    const Matrix<T> c = product_.c.from(row, column_);
    const Count last = last_;
    Vector<T, kLanes> best[kHeight][kVectors];
    Vector<Position, kLanes> arg[kHeight][kVectors] = {};
    for (int i = 0; i < kHeight; ++i) {
      for (int j = 0; j < kVectors; ++j) {
        best[i][j] = broadcast<kLanes>(Op::template identity<T>());
        prefetch(c.entries + i * c.down + start(j, last));
      }
    }
    // Each block fetches one cache line of each row that comes next.
    const T* const ahead = b.next ? b.next + row / kRows % 8 * (kColumns / 7) : b.entries;
    const Count ahead_down = b.next ? product_.b.down : 0;
    for (Count k = 0; k < b.depth; ++k) {
      if (kHeight > 1) __builtin_prefetch(ahead + k * ahead_down, 0, 2);
      for (int i = 0; i < kHeight; ++i) {
        for (int j = 0; j < kVectors; ++j) {
          const auto sum = a(i, k) + load<kLanes>(b.entries + k * b.down + start(j, b.last));
          if constexpr (kArg) {
            const auto here = broadcast<kLanes>(Position(product_.first_k + b.base + k));
            arg[i][j] = Op::improves(sum, best[i][j]) ? here : arg[i][j];
          }
          best[i][j] = Op::apply(sum, best[i][j]);
        }
      }
    }
    for (int i = 0; i < kHeight; ++i) {
      for (int j = 0; j < kVectors; ++j) {
        T* const at = c.entries + i * c.down + start(j, last);
        const auto before = load<kLanes>(at);
        store<kLanes>(at, Op::apply(best[i][j], before));
        if constexpr (kArg) {
          const auto earlier = converted<Position>(load<kLanes>(arg_at(row + i, j)));
          const auto first = Op::improves(best[i][j], before) ? arg[i][j] : earlier;
          store<kLanes>(arg_at(row + i, j), converted<Index>(first));
        }
      }
    }
  }

  INLINE Index* arg_at(Count row, int vector) const {
    return product_.arg + row * product_.c.down + column_ + start(vector, last_);
  }

  template <class To, class From>
  static INLINE Vector<To, kLanes> converted(From vector) {
    return __builtin_convertvector(vector, Vector<To, kLanes>);
  }

  const Product<T>& product_;
  const Count column_, last_;
};

// Fewer columns than a vector has lanes take two of a narrower kind.
template <class T, class Op, bool kArg, int kLanes>
INLINE void multiply_narrow(const Product<T>& product) {
  if constexpr (kLanes > 1) {
    if (product.columns <= kLanes) return multiply_narrow<T, Op, kArg, kLanes / 2>(product);
  }
  Strip<T, Op, kArg, kLanes, 2>(product, 0, product.columns - kLanes).multiply();
}

// Takes the columns from `column` on, with the fewest vectors that cover them.
template <class T, class Op, bool kArg, int kVectors>
INLINE void multiply_wide(const Product<T>& product, Count column) {
  constexpr int kAllButLast = (kVectors - 1) * kLanes<T>;
  for (; product.columns - column > kAllButLast; column += kVectors * kLanes<T>) {
    const Count last = lesser<Count>(product.columns - column - kLanes<T>, kAllButLast);
    Strip<T, Op, kArg, kLanes<T>, kVectors>(product, column, last).multiply();
  }
  if constexpr (kVectors > 1) multiply_wide<T, Op, kArg, kVectors - 1>(product, column);
}

}  // namespace host

// The block takes half of the registers: 32 with AVX-512, otherwise 16.
template <class T, class Op, bool kArg, int kTile>
void accumulate(const Product<T>& product) {
  constexpr int kVectors = host::kVectorBytes == 64 ? 4 : 2;
  if (product.inner == 0 || product.columns == 0) return;
  if (product.columns >= host::kLanes<T>) {
    host::multiply_wide<T, Op, kArg, kVectors>(product, 0);
  } else {
    host::multiply_narrow<T, Op, kArg, host::kLanes<T> / 2>(product);
  }
}
