// Writes a tile that is in the cache, transposed, to a large result that is not read again soon.
#pragma once
#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include "vectors.h"

namespace host {

constexpr int kCacheLine = 64;

// Whole cache lines go past the cache, so that their old contents are not fetched first.
template <class T, class Out>
INLINE void stream(const T* from, Count begin, Count end, Out* to) {
  constexpr int kEach = kCacheLine / sizeof(Out);
  Count j = begin;
#ifdef __SSE2__
  for (; j < end && std::uintptr_t(to + j) % kCacheLine; ++j) to[j] = as_distance<Out>(from[j]);
  for (; j + kEach <= end; j += kEach) {
    Out line[kEach];
    AS_VECTOR for (int i = 0; i < kEach; ++i) line[i] = as_distance<Out>(from[j + i]);
    for (int i = 0; i < kEach; i += kEach / 4) {
      _mm_stream_si128(reinterpret_cast<__m128i*>(to + j + i), __m128i(load<kEach / 4>(line + i)));
    }
  }
#endif
  for (; j < end; ++j) to[j] = as_distance<Out>(from[j]);
}

// Before another thread reads what was streamed.
inline void finish_streaming() {
#ifdef __SSE2__
  _mm_sfence();
#endif
}

// Of a square whose rows have 16 bytes. Each round interleaves its two halves.
template <class T, int kSide>
INLINE void transpose(Vector<T, kSide> (&rows)[kSide]) {
  using Row = Vector<T, kSide>;
  if constexpr (kSide == 2) {
    const Row a = rows[0], b = rows[1];
    rows[0] = Row{a[0], b[0]}, rows[1] = Row{a[1], b[1]};
  } else {
    for (int round = 0; round < 2; ++round) {
      const Row a = rows[0], b = rows[2], c = rows[1], d = rows[3];
      rows[0] = Row{a[0], b[0], a[1], b[1]}, rows[1] = Row{a[2], b[2], a[3], b[3]};
      rows[2] = Row{c[0], d[0], c[1], d[1]}, rows[3] = Row{c[2], d[2], c[3], d[3]};
    }
  }
}

// out[lane, first + j] becomes tile[j][lane], for the lanes from `begin` to before `end`. To stream
// part of a cache line is very slow. So the tiles overlap by one, and each lane parts where it
// starts.
template <class T, int kRows, int kWidth, class Out>
INLINE void write_transposed(const T (&tile)[kRows][kWidth], Count first, Count begin, Count end,
                             Out* out, Count columns) {
  constexpr int kSide = 16 / sizeof(T), kStep = kRows - kCacheLine / sizeof(Out);
  const Count count = lesser<Count>(columns - first, kRows);
  alignas(kCacheLine) T lines[kSide][kRows];
  for (Count base = begin / kSide * kSide; base < end; base += kSide) {
    for (Count j = 0; j < count; j += kSide) {
      Vector<T, kSide> square[kSide];
      for (int i = 0; i < kSide; ++i) square[i] = load<kSide>(tile[j + i] + base);
      transpose<T, kSide>(square);
      for (int i = 0; i < kSide; ++i) store<kSide>(lines[i] + j, square[i]);
    }
    for (Count lane = greater(base, begin); lane < lesser(base + kSide, end); ++lane) {
      Out* const to = out + lane * columns + first;
      const Count skew = -std::uintptr_t(to) % kCacheLine / sizeof(Out);
      stream(lines[lane - base], first ? skew : 0, lesser(kStep + skew, count), to);
    }
  }
}

}  // namespace host
