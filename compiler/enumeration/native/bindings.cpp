#include "mddg/native/bindings.hpp"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/vector.h>

#include "compiler/enumeration/native/backtracking.hpp"

namespace mddg {

void bind_enumeration(nb::module_ module) {
  using namespace compiler;
  using Numbers = const ArrayIn<Word>&;
  module.def("domain_words", [](const Solver& root) {
    const std::span<const Word> words = root.domains().words().first(root.model().variable_count());
    return std::vector(words.begin(), words.end());
  });

  using Estimate = Backtracking::Estimate;
  nb::class_<Estimate>(module, "BacktrackingEstimate")
      .def_ro("work", &Estimate::work)
      .def_ro("moves", &Estimate::moves)
      .def_ro("solutions", &Estimate::solutions)
      .def_ro("failures", &Estimate::failures);

  nb::class_<Backtracking>(module, "Backtracking")
      .def(
          "__init__",
          [](Backtracking* self, const Solver& root, diagram::NodeStore& store, Ticker& ticker,
             Numbers registers, Numbers tables, Numbers instructions, Numbers levels,
             const std::vector<Var>& order) {
            new (self)
                Backtracking(root, {view(registers), view(tables), view(instructions), view(levels), order},
                             store, ticker);
          },
          nb::keep_alive<1, 2>(), nb::keep_alive<1, 3>(), nb::keep_alive<1, 4>())
      .def("estimate", &Backtracking::estimate, Unlocked())
      .def("advance", &Backtracking::advance, Unlocked())
      .def("bytes", &Backtracking::bytes);
}

}  // namespace mddg
