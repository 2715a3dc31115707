// The host's tile of a tropical product: blocks of the result stay in vector registers while a
// packed panel of `b` streams past them from the first-level cache.
#pragma once
#include <type_traits>

#include "vectors.h"

template <class T, class Op, bool kArg>
class HostTile {
 public:
  explicit HostTile(const Tile<T>& tile) : tile_(tile) {
    const int rows = (tile.rows + kRows - 1) / kRows * kRows;
    std::fill_n(best_[0], rows * kTile, Op::template identity<T>());
    if (kArg) std::fill_n(arg_[0], rows * kTile, -1);
  }

  void multiply() {
    for (Count base = 0; base < tile_.inner; base += kDepth) {
      const int depth = int(lesser<Count>(tile_.inner - base, kDepth));
      for (int column = 0; column < tile_.columns; column += kColumns) {
        pack(base, depth, column);
        for (int row = 0; row < tile_.rows; row += kRows) update(base, depth, row, column);
      }
    }
    for (int row = 0; row < tile_.rows; ++row) {
      std::copy_n(best_[row], tile_.columns, tile_.c + row * tile_.stride);
      if (kArg) std::copy_n(arg_[row], tile_.columns, tile_.arg + row * tile_.stride);
    }
  }

 private:
  // As wide as T, so that one comparison selects among both values and positions.
  using Position = std::conditional_t<sizeof(T) == 4, Index, Count>;

  // The block takes half of the registers: 32 with AVX-512, otherwise 16.
  static constexpr int kLanes = host::kLanes<T>;
  static constexpr int kRows = kArg ? 2 : 4;
  static constexpr int kVectors = host::kVectorBytes == 64 ? 4 : 2;
  static constexpr int kColumns = kVectors * kLanes;
  static constexpr int kDepth = 16384 / (kColumns * sizeof(T));

  void pack(Count base, int depth, int column) {
    const int width = lesser(tile_.columns - column, kColumns);
    for (int k = 0; k < depth; ++k) {
      const T* source = tile_.b + (base + k) * tile_.stride + column;
      if (width == kColumns) {
        for (int j = 0; j < kColumns; j += kLanes)
          host::store(panel_[k] + j, host::load(source + j));
      } else {
        std::fill(std::copy_n(source, width, panel_[k]), panel_[k] + kColumns, T(0));
      }
    }
  }

  void update(Count base, int depth, int row, int column) {
    host::Vector<T> best[kRows][kVectors];
    host::Vector<Position> arg[kRows][kVectors];
    const T* a[kRows];
    for (int i = 0; i < kRows; ++i) {
      // Rows past the edge repeat the last one, and are not copied out.
      a[i] = tile_.a + lesser(row + i, tile_.rows - 1) * tile_.inner + base;
      for (int j = 0; j < kVectors; ++j) {
        best[i][j] = host::load(best_[row + i] + column + j * kLanes);
        if constexpr (kArg) arg[i][j] = host::load(arg_[row + i] + column + j * kLanes);
      }
    }
    for (int k = 0; k < depth; ++k) {
      for (int i = 0; i < kRows; ++i) {
        for (int j = 0; j < kVectors; ++j) {
          const host::Vector<T> sum = a[i][k] + host::load(panel_[k] + j * kLanes);
          if constexpr (kArg) {
            arg[i][j] =
                Op::improves(sum, best[i][j]) ? host::broadcast(Position(base + k)) : arg[i][j];
          }
          best[i][j] = Op::apply(sum, best[i][j]);
        }
      }
    }
    for (int i = 0; i < kRows; ++i) {
      for (int j = 0; j < kVectors; ++j) {
        host::store(best_[row + i] + column + j * kLanes, best[i][j]);
        if constexpr (kArg) host::store(arg_[row + i] + column + j * kLanes, arg[i][j]);
      }
    }
  }

  const Tile<T> tile_;
  alignas(64) T panel_[kDepth][kColumns];
  alignas(64) T best_[kTile][kTile];
  alignas(64) Position arg_[kArg ? kTile : 1][kTile];
};

template <class T, class Op, bool kArg>
INLINE void multiply_tile(const Tile<T>& tile) {
  HostTile<T, Op, kArg>(tile).multiply();
}
