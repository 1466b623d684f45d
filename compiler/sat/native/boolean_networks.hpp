// A network of Boolean clauses, as the solver that is made for those sees it.
//
// A variable may have any two values left at the root. The last of them is "true".
#pragma once

#include "compiler/propagation/native/solver.hpp"
#include "compiler/sat/native/cdcl.hpp"

namespace mddg::compiler {

inline bool is_boolean(const Solver& root) {
  for (Var x{}; x < root.domains().variable_count(); ++x) {
    if (root.domains().size(x) > 2) return false;
  }
  return root.model().first_clause() == 0;
}

inline Lit literal_of(const Domains& root, Var x, Val a) { return 2 * x + (a == root.last(x)); }
inline Val value_in(const Cdcl& solver, const Domains& root, Var x) {
  return solver.is_true(2 * x + 1) ? root.last(x) : root.first(x);
}

inline Cdcl boolean_solver(const Solver& root, Ticker& ticker) {
  require(is_boolean(root), "the network is not one of Boolean clauses");
  const Domains& domains = root.domains();
  Cdcl solver(domains.variable_count(), ticker);
  Key literals;
  for (uint32_t c = 0; c < root.model().clauses().size(); ++c) {
    const std::span<const ClauseLiteral> clause = root.model().clauses()[c];
    if (std::ranges::any_of(clause, [&](const ClauseLiteral& each) { return each.is_true(domains); }))
      continue;
    literals.clear();
    for (const ClauseLiteral& each : clause) {
      if (!each.is_false(domains))
        literals.push_back(2 * each.var + (each.mask >> domains.last(each.var) & 1));
    }
    solver.add(literals);
  }
  return solver;
}

}  // namespace mddg::compiler
