#include "mddg/native/bindings.hpp"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include "compiler/sat/native/assumptions.hpp"

namespace mddg {

void bind_sat(nb::module_ module) {
  using namespace compiler;
  module.def("share_between_threads", [](Model& model) {
    model.relation_states().states.share();
    model.relation_states().steps.share();
  });
  module.def("is_boolean", &is_boolean);
  nb::class_<AssumptionSolver>(module, "AssumptionSolver")
      .def(
          "__init__",
          [](AssumptionSolver* self, const Solver& root, const ArrayIn<bool>& allowed, Ticker& ticker) {
            without_gil([&] { new (self) AssumptionSolver(root, view(allowed), ticker); });
          },
          nb::keep_alive<1, 2>(), nb::keep_alive<1, 4>())
      .def("assume",
           [](AssumptionSolver& self, const std::vector<std::pair<Var, Val>>& assumptions) {
             for (const auto& [x, a] : assumptions) self.assume({x, a});
           })
      .def("retract", &AssumptionSolver::retract)
      .def("core", &AssumptionSolver::core, Unlocked())
      .def("solution", [](const AssumptionSolver& self, size_t variables) {
        require(variables <= self.solution().size(), "no solution of that many variables is known");
        return to_array(std::vector<uint32_t>(self.solution().begin(), self.solution().begin() + variables));
      });
}

}  // namespace mddg
