#include "mddg/native/bindings.hpp"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "compiler/apply/bottom_up/native/conjoining.hpp"
#include "compiler/apply/bottom_up/native/weights.hpp"

namespace mddg {

void bind_bottom_up(nb::module_ module) {
  using apply::Conjoining;
  module.def("heaviest_first", &apply::heaviest_first, Unlocked());
  nb::class_<Conjoining>(module, "Conjoining")
      .def(nb::init<compiler::Solver&, std::vector<Var>, std::vector<Conjoining::Step>,
                    std::vector<Conjoining::Module>, diagram::NodeStore&, Ticker&>(),
           nb::keep_alive<1, 2>(), nb::keep_alive<1, 6>(), nb::keep_alive<1, 7>())
      .def("advance", &Conjoining::advance, Unlocked())
      .def("share_done", &Conjoining::share_done)
      .def("bytes", &Conjoining::bytes);
}

}  // namespace mddg
