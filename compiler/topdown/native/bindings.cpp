#include "mddg/native/bindings.hpp"

#include <nanobind/stl/function.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include "compiler/topdown/native/search.hpp"

namespace mddg {

void bind_topdown(nb::module_ module) {
  using namespace compiler;
  nb::enum_<Rule>(module, "Rule")
      .value("RANK", Rule::kRank)
      .value("DYNAMIC_RANK", Rule::kDynamicRank)
      .value("EAGER_DYNAMIC_RANK", Rule::kEagerDynamicRank)
      .value("DOM_WDEG", Rule::kDomWdeg)
      .value("BETWEENNESS", Rule::kBetweenness)
      .value("CALLBACK", Rule::kCallback)
      .value("LEARNING", Rule::kLearning)
      .value("LOOKAHEAD", Rule::kLookahead);

  nb::class_<ComponentView>(module, "ComponentView")
      .def_ro("variables", &ComponentView::variables)
      .def_ro("value_start", &ComponentView::value_start)
      .def_ro("values", &ComponentView::values)
      .def_ro("edge_start", &ComponentView::edge_start)
      .def_ro("edge_members", &ComponentView::edge_members)
      .def_ro("edge_weights", &ComponentView::edge_weights);

  using Callback = std::function<Var(const ComponentView&)>;
  nb::class_<Compilation>(module, "Compilation")
      .def(
          "__init__",
          [](Compilation* self, Solver& root, NodeStore& store, const ArrayIn<int32_t>& order, Rule rule,
             const ArrayIn<int32_t>& ranks, uint32_t widen, const std::optional<Callback>& callback,
             bool use_cache, bool remove_universal) {
            Heuristic heuristic{
                rule, {view(ranks).begin(), view(ranks).end()}, widen, callback.value_or(nullptr)};
            new (self)
                Compilation(root, store, view(order), std::move(heuristic), use_cache, remove_universal);
          },
          nb::arg("root"), nb::arg("store"), nb::arg("order"), nb::arg("rule"), nb::arg("ranks"),
          nb::arg("widen"), nb::arg("callback").none(), nb::arg("use_cache"), nb::arg("remove_universal"),
          nb::keep_alive<1, 2>(), nb::keep_alive<1, 3>())
      .def("share", &Compilation::share)
      .def("answer", [](Compilation& self) { return self.answer.load(); })
      .def("cache_bytes", [](Compilation& self) { return self.cache.bytes(); })
      .def(
          "evict", [](Compilation& self, const std::function<void()>& pause) { self.cache.evict(pause); },
          Unlocked());

  nb::class_<Search>(module, "Search")
      .def(nb::init<Compilation&, Ticker&, uint32_t, uint64_t>(), nb::keep_alive<1, 2>(),
           nb::keep_alive<1, 3>(), Unlocked())
      .def("advance", &Search::advance, Unlocked())
      .def("decomposition_gain", &Search::decomposition_gain)
      .def("cache_hits", &Search::cache_hits)
      .def("conflicts", &Search::conflicts)
      .def("share_done", &Search::share_done)
      .def("bytes", &Search::bytes)
      .def("lower_bound", [](const Search& self) {
        const LowerBound bound = self.lower_bound();
        return std::pair(bound.mantissa, bound.exponent);
      });
}

}  // namespace mddg
