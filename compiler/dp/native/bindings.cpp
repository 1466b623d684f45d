#include "mddg/native/bindings.hpp"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include "compiler/dp/native/ordering.hpp"
#include "compiler/dp/native/programme.hpp"

namespace mddg {

void bind_dp(nb::module_ module) {
  using namespace compiler;
  using namespace dp;
  nb::class_<Network>(module, "DpNetwork")
      .def(
          "__init__",
          [](Network* self, Solver& root, const Circuits& circuits, const ArrayIn<bool>& variables) {
            without_gil([&] { new (self) Network(root, circuits, view(variables)); });
          },
          nb::keep_alive<1, 2>());

  nb::class_<Ordering>(module, "Ordering")
      .def(nb::init<const Network&, std::vector<Var>, const std::vector<Var>&, Ticker&>(),
           nb::keep_alive<1, 2>(), nb::keep_alive<1, 5>(), Unlocked())
      .def("consider", &Ordering::consider, Unlocked())
      .def("consider_greedy", &Ordering::consider_greedy, Unlocked())
      .def("best",
           [](const Ordering& self) {
             return to_array(std::vector<int32_t>(self.best().begin(), self.best().end()));
           })
      .def("parts", [](const Ordering& self) { return to_array(self.part); })
      .def("moves", [](const Ordering& self) { return to_array(self.moves); });

  nb::class_<Programme>(module, "Programme")
      .def(
          nb::init<Network&, std::vector<Var>, std::vector<double>, diagram::NodeStore&, uint32_t, Ticker&>(),
          nb::keep_alive<1, 2>(), nb::keep_alive<1, 5>(), nb::keep_alive<1, 7>(), Unlocked())
      .def("advance", &Programme::advance, Unlocked())
      .def("forecast", &Programme::forecast)
      .def("bytes", &Programme::bytes);
}

}  // namespace mddg
