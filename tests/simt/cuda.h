// What CUDA C++ gives a kernel, for the host compiler. The kernel text is compiled with
// -fsanitize=thread, and the emulator, not that sanitizer, receives the calls for each access.
#pragma once
#include <math.h>

#include <cstdint>
#include <cstring>
#include <string>
#include <type_traits>

#include "host/exports.h"

#define __CUDACC__
#define __global__ static
#define __device__
#define __forceinline__ inline
#define __launch_bounds__(...)
// Nothing else in the library is thread-local, so that block of memory is the shared memory.
#define __shared__ static thread_local

namespace simt {

struct Dimensions {
  unsigned x, y = 0, z = 0;
};

Dimensions thread_index();
Dimensions block_index();
Dimensions block_size();
Dimensions grid_size();
void barrier();
// Waits for the lanes in `mask`, and returns the values that all lanes gave.
const std::uint64_t* exchange_in_warp(unsigned mask, std::uint64_t value);
void before_atomic(const void* address, int size);

// The kinds and widths of a kernel's parameters, as NumPy writes them: "i8 p8 f4 V24 ".
void declare(const char* name, std::string parameters);

template <class T>
constexpr char kKind = std::is_pointer_v<T>          ? 'p'
                       : std::is_class_v<T>          ? 'V'
                       : std::is_floating_point_v<T> ? 'f'
                       : std::is_same_v<T, bool>     ? 'b'
                                                     : 'i';

template <class... Parameters>
std::string describe(void (*)(Parameters...)) {
  return ((kKind<Parameters> + std::to_string(sizeof(Parameters)) + " ") + ...);
}

template <class To, class From>
__attribute__((no_sanitize("thread"))) To reinterpret(From value) {
  To result{};
  std::memcpy(&result, &value, sizeof(To) < sizeof(From) ? sizeof(To) : sizeof(From));
  return result;
}

template <class T>
__attribute__((no_sanitize("thread"), noinline)) T from_lane(unsigned mask, T value, int lane) {
  const std::uint64_t* values = exchange_in_warp(mask, reinterpret<std::uint64_t>(value));
  return lane < 0 || lane > 31 ? value : reinterpret<T>(values[lane]);
}

template <class T, class Update>
__attribute__((no_sanitize("thread"), noinline)) T atomic(T* address, Update update) {
  before_atomic(address, sizeof(T));
  const T old = *address;
  *address = update(old);
  return old;
}

}  // namespace simt

#define threadIdx simt::thread_index()
#define blockIdx simt::block_index()
#define blockDim simt::block_size()
#define gridDim simt::grid_size()

inline void __syncthreads() { simt::barrier(); }

template <class T>
T __shfl_sync(unsigned mask, T value, int lane) {
  return simt::from_lane(mask, value, lane % 32);
}
template <class T>
T __shfl_xor_sync(unsigned mask, T value, int bits) {
  return simt::from_lane(mask, value, int(threadIdx.x % 32) ^ bits);
}
template <class T>
T __shfl_up_sync(unsigned mask, T value, int distance) {
  return simt::from_lane(mask, value, int(threadIdx.x % 32) - distance);
}
template <class T>
T __shfl_down_sync(unsigned mask, T value, int distance) {
  return simt::from_lane(mask, value, int(threadIdx.x % 32) + distance);
}
__attribute__((no_sanitize("thread"), noinline)) inline unsigned __ballot_sync(unsigned mask,
                                                                               int vote) {
  const std::uint64_t* votes = simt::exchange_in_warp(mask, vote != 0);
  unsigned bits = 0;
  for (int lane = 0; lane < 32; ++lane) bits |= unsigned(votes[lane]) << lane;
  return bits & mask;
}
inline int __any_sync(unsigned mask, int vote) { return __ballot_sync(mask, vote) != 0; }
inline int __all_sync(unsigned mask, int vote) { return __ballot_sync(mask, vote) == mask; }

template <class T>
T atomicAdd(T* address, T value) {
  return simt::atomic(address, [=](T old) { return old + value; });
}
template <class T>
T atomicMin(T* address, T value) {
  return simt::atomic(address, [=](T old) { return value < old ? value : old; });
}
template <class T>
T atomicMax(T* address, T value) {
  return simt::atomic(address, [=](T old) { return value > old ? value : old; });
}
template <class T>
T atomicExch(T* address, T value) {
  return simt::atomic(address, [=](T) { return value; });
}
template <class T>
T atomicCAS(T* address, T expected, T value) {
  return simt::atomic(address, [=](T old) { return old == expected ? value : old; });
}

// To copy one is one access of 16 bytes, as on a GPU.
extern "C" void __tsan_read16(void*);
extern "C" void __tsan_write16(void*);
struct alignas(16) uint4 {
  unsigned x, y, z, w;

  uint4() = default;
  uint4(const uint4& other) { *this = other; }
  __attribute__((no_sanitize("thread"), noinline)) void operator=(const uint4& other) {
    __tsan_read16(const_cast<uint4*>(&other)), __tsan_write16(this);
    x = other.x, y = other.y, z = other.z, w = other.w;
  }
};

inline int __clzll(long long bits) { return bits ? __builtin_clzll(bits) : 64; }
inline float __int_as_float(int bits) { return simt::reinterpret<float>(bits); }
inline int __float_as_int(float value) { return simt::reinterpret<int>(value); }
inline double __longlong_as_double(long long bits) { return simt::reinterpret<double>(bits); }
inline long long __double_as_longlong(double value) { return simt::reinterpret<long long>(value); }

// As on a GPU, a kernel exists only if it is named to the compiler, whatever its file exports.
#undef EXPORT
#define INSTANTIATE(...)                                                          \
  static const host::Export<&__VA_ARGS__> EXPORT_NAME(__COUNTER__){#__VA_ARGS__}; \
  static const bool EXPORT_NAME(__COUNTER__) =                                    \
      (simt::declare(#__VA_ARGS__, simt::describe(&__VA_ARGS__)), true);
