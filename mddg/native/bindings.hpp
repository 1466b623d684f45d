// What the bindings share: NumPy arrays in and out, so that kernels see only spans and vectors.
#pragma once

// nanobind 3.1 needs this, and under the stable ABI with libc++ nothing else includes it.
#include <cstdio>
// The rest must come after it.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include "mddg/diagram/native/graph.hpp"

namespace nanobind::detail {

// Python sees variables, values and nodes as plain integers.
template <mddg::Named T>
struct number_caster {
  NB_TYPE_CASTER(T, const_name("int"))
  bool from_python(handle source, auto flags, cleanup_list* cleanup) noexcept {
    make_caster<uint32_t> number;
    if (!number.from_python(source, flags, cleanup)) return false;
    value = T{number.value};
    return true;
  }
  static handle from_cpp(T number, rv_policy, cleanup_list*) noexcept {
    return PyLong_FromUnsignedLong(number);
  }
};
template <>
struct type_caster<mddg::Var> : number_caster<mddg::Var> {};
template <>
struct type_caster<mddg::Val> : number_caster<mddg::Val> {};
template <>
struct type_caster<mddg::NodeId> : number_caster<mddg::NodeId> {};

}  // namespace nanobind::detail

namespace mddg {

namespace nb = nanobind;
using Unlocked = nb::call_guard<nb::gil_scoped_release>;

template <class T>
using ArrayIn = nb::ndarray<const T, nb::c_contig, nb::device::cpu>;
template <class T>
using ArrayOut = nb::ndarray<nb::numpy, T, nb::ndim<1>>;

template <class T>
std::span<const T> view(const ArrayIn<T>& array) {
  return {array.data(), array.size()};
}

// Hands the vector's memory to NumPy, without a copy.
template <class T>
ArrayOut<T> to_array(std::vector<T> items) {
  auto* owned = new std::vector<T>(std::move(items));
  nb::capsule owner(owned, [](void* p) noexcept { delete static_cast<std::vector<T>*>(p); });
  return ArrayOut<T>(owned->data(), {owned->size()}, owner);
}

template <class Work>
auto without_gil(Work&& work) {
  nb::gil_scoped_release released;
  return work();
}

// A Python `Graph`, whose arrays stay alive as long as this does.
class HeldGraph {
 public:
  explicit HeldGraph(nb::handle source)
      : graph{hold(source, "value_start"), hold<int32_t>(source, "node_variable"),
              hold(source, "node_start"),  hold(source, "edge_child"),
              hold(source, "edge_values"), hold(source, "edge_implied"),
              hold(source, "set_start"),   hold(source, "set_literals"),
              hold(source, "list_start"),  hold(source, "list_literals")} {}

 private:
  template <class T = uint32_t>
  std::span<const T> hold(nb::handle source, const char* name) {
    const auto array = nb::cast<ArrayIn<T>>(source.attr(name));
    held_.emplace_back(array);
    return view(array);
  }
  std::vector<nb::ndarray<nb::ro>> held_;

 public:
  const diagram::Graph graph;
};

}  // namespace mddg
