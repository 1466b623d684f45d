#include "mddg/native/bindings.hpp"
#include "mddg/native/threads.hpp"

#include <nanobind/stl/function.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>

#include "mddg/diagram/native/checker.hpp"
#include "mddg/diagram/native/factoring.hpp"
#include "mddg/diagram/native/grouping.hpp"
#include "mddg/diagram/native/import.hpp"

namespace mddg {

void bind_diagram(nb::module_ module) {
  using namespace diagram;
  nb::class_<Ticker>(module, "Ticker")
      .def(nb::init<std::function<void()>, uint64_t>(), nb::arg("tick"), nb::arg("period") = Ticker::kPeriod)
      .def_prop_ro("work", &Ticker::work);
  module.def("allocate_thread_data", &allocate_thread_data);

  nb::class_<GraphArrays>(module, "GraphArrays")
      .def_prop_ro("edges", [](const GraphArrays& self) { return self.edge_child.size(); })
      .def("factor_and_nodes", &factor_and_nodes, Unlocked())
      .def("group_values", &group_values, Unlocked())
      .def("take_arrays", [](GraphArrays& self) {
        auto out = [](auto& numbers) { return to_array(std::move(numbers)); };
        return std::tuple(out(self.value_start), out(self.node_variable), out(self.node_start),
                          out(self.edge_child), out(self.edge_values), out(self.edge_implied),
                          out(self.set_start), out(self.set_literals), out(self.list_start),
                          out(self.list_literals));
      });
  nb::class_<GroupingThresholds>(module, "GroupingThresholds").def(nb::init<size_t, size_t, size_t>());

  nb::class_<NodeStore>(module, "NodeStore")
      .def("__init__",
           [](NodeStore* self, const ArrayIn<uint32_t>& start) {
             new (self) NodeStore({view(start).begin(), view(start).end()});
           })
      .def("nodes", [](NodeStore& self) { return self.nodes.size(); })
      .def("bytes", &NodeStore::bytes)
      .def("import_graph",
           [](NodeStore& self, nb::handle source, const ArrayIn<bool>& edges, const ArrayIn<bool>& members) {
             const HeldGraph held(source);
             return without_gil([&] {
               require_sound(held.graph);
               return import_graph(self, held.graph, {view(edges), view(members)});
             });
           })
      .def("conjoin_from", &conjoin_from, Unlocked())
      .def("export_graph", &export_graph, Unlocked());

  module.def("find_fault", [](nb::handle source) -> std::optional<std::pair<std::string, int>> {
    const HeldGraph held(source);
    const auto fault = without_gil([&] { return find_fault(held.graph); });
    return fault ? std::optional(std::pair(fault->reason, fault->variable)) : std::nullopt;
  });
}

}  // namespace mddg
