// The table of exported kernels. Each is called with its arguments packed in 8-byte slots:
// one for a scalar or a pointer, and one for each field of a view.
#pragma once
#include <cstdint>
#include <cstring>
#include <map>
#include <string>
#include <utility>

namespace host {

using Slot = std::uint64_t;
using Entry = void (*)(const Slot*);

inline std::map<std::string, Entry>& exports() {
  static std::map<std::string, Entry> table;
  return table;
}

inline Entry find_export(const char* name) {
  const auto found = exports().find(name);
  return found == exports().end() ? nullptr : found->second;
}

template <class T>
constexpr std::size_t kSlots = (sizeof(T) + sizeof(Slot) - 1) / sizeof(Slot);

template <class T>
T unpack(const Slot* slots) {
  T value;
  std::memcpy(&value, slots, sizeof value);
  return value;
}

template <auto kernel>
struct Export;

template <class... Parameters, void (*kernel)(Parameters...)>
struct Export<kernel> {
  explicit Export(const char* name) {
    exports()[name] = [](const Slot* slots) {
      call(slots, std::index_sequence_for<Parameters...>{});
    };
  }

  static constexpr std::size_t first_slot(std::size_t position) {
    std::size_t slot = 0, at = 0;
    ((slot += at++ < position ? kSlots<Parameters> : 0), ...);
    return slot;
  }

  template <std::size_t... position>
  static void call(const Slot* slots, std::index_sequence<position...>) {
    kernel(
        unpack<Parameters>(slots + std::integral_constant<std::size_t, first_slot(position)>())...);
  }
};

}  // namespace host

#define EXPORT_JOIN(prefix, number) prefix##number
#define EXPORT_NAME(number) EXPORT_JOIN(export_, number)
#ifndef EXPORT
#define EXPORT(...) static const host::Export<&__VA_ARGS__> EXPORT_NAME(__COUNTER__){#__VA_ARGS__};
#endif
