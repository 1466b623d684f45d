#include "mddg/native/bindings.hpp"

#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "compiler/simplify/native/elimination.hpp"
#include "compiler/simplify/native/equivalences.hpp"
#include "compiler/simplify/native/probing.hpp"
#include "compiler/simplify/native/subsumption.hpp"
#include "compiler/simplify/native/support.hpp"

namespace mddg {
namespace {

using namespace compiler;
using namespace compiler::simplify;

std::span<const bool> flags(const Cnf& cnf, const ArrayIn<bool>& array) {
  require(array.size() == cnf.variables(), "each variable has a flag");
  return view(array);
}

void add_clauses(Cnf& cnf, std::span<const int32_t> start, std::span<const int32_t> literals) {
  require(
      !start.empty() && start[0] == 0 && std::ranges::is_sorted(start) &&
          std::cmp_equal(start.back(), literals.size()) &&
          std::ranges::all_of(literals, [&](Lit literal) { return variable_of(literal) < cnf.variables(); }),
      "the clauses are not over these variables");
  for (size_t c = 0; c + 1 < start.size(); ++c)
    cnf.add({literals.begin() + start[c], literals.begin() + start[c + 1]});
  cnf.propagate();
}

// The starts and the literals of the clauses, and a flag for each literal that is true.
auto contents(const Cnf& cnf) {
  std::vector<int32_t> start{0}, literals;
  std::vector<uint8_t> is_true;
  for (uint32_t c = 0; c < cnf.size() && !cnf.is_refuted(); ++c) {
    literals.insert(literals.end(), cnf[c].begin(), cnf[c].end());
    if (!cnf[c].empty()) start.push_back(static_cast<int32_t>(literals.size()));
  }
  if (cnf.is_refuted()) start.push_back(0);
  for (Lit literal = 0; literal < 2 * cnf.variables(); ++literal) is_true.push_back(cnf.is_true(literal));
  return std::tuple(to_array(std::move(start)), to_array(std::move(literals)), to_array(std::move(is_true)));
}

}  // namespace

void bind_simplify(nb::module_ module) {
  nb::class_<Cnf>(module, "Cnf")
      .def(nb::init<uint32_t, Ticker&>(), nb::keep_alive<1, 3>())
      .def("add",
           [](Cnf& cnf, const ArrayIn<int32_t>& start, const ArrayIn<int32_t>& literals) {
             without_gil([&] { add_clauses(cnf, view(start), view(literals)); });
           })
      .def("size", &Cnf::size)
      .def("subsume_from", &subsume_from, Unlocked())
      .def("probe", &probe, Unlocked())
      .def("vivify", &vivify, Unlocked())
      .def("sweep", &sweep, Unlocked())
      .def("defined_by",
           [](Cnf& cnf, const ArrayIn<bool>& given, uint64_t deadline) {
             return without_gil([&] { return defined_by(cnf, flags(cnf, given), deadline); });
           })
      .def("outside_support",
           [](Cnf& cnf, const ArrayIn<bool>& given, const ArrayIn<bool>& eliminable, uint64_t deadline) {
             return without_gil(
                 [&] { return outside_support(cnf, flags(cnf, given), flags(cnf, eliminable), deadline); });
           })
      .def("eliminate",
           [](Cnf& cnf, const ArrayIn<bool>& eliminable, const ArrayIn<bool>& counts, size_t slack,
              uint64_t deadline) {
             return without_gil([&] {
               return Elimination(cnf, flags(cnf, eliminable), flags(cnf, counts), slack).run(deadline);
             });
           })
      .def("contents", &contents);
}

}  // namespace mddg
