// The table of exported kernels. Each is called with its arguments packed in 8-byte slots.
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
T unpack(const Slot& slot) {
  T value;
  std::memcpy(&value, &slot, sizeof value);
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

  template <std::size_t... position>
  static void call(const Slot* slots, std::index_sequence<position...>) {
    kernel(unpack<Parameters>(slots[position])...);
  }
};

}  // namespace host

#define EXPORT_JOIN(prefix, number) prefix##number
#define EXPORT_NAME(number) EXPORT_JOIN(export_, number)
#ifndef EXPORT
#define EXPORT(...) static const host::Export<&__VA_ARGS__> EXPORT_NAME(__COUNTER__){#__VA_ARGS__};
#endif
