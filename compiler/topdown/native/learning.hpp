// Clause learning inside the search, for a network of Boolean clauses, as in d4 (Lagniez and Marquis, "An
// improved decision-DNNF compiler", 2017).
//
// The search enters only branches that a SAT solver has shown to have a solution. Whatever the learnt clauses
// imply there follows from the component alone, since the other components are known to be satisfiable. So no
// result depends on them, and the cache stays exact.
#pragma once

#include "compiler/sat/native/boolean_networks.hpp"
#include "compiler/topdown/native/layout.hpp"

namespace mddg::compiler {

class Learning {
 public:
  // The layout has no blocks, which would hide variables.
  Learning(const Layout& layout, const Solver& root, Solver& solver)
      : root_(root.domains()),
        solver_(solver),
        cdcl_(boolean_solver(root, solver.ticker())),
        solution_(root_.variable_count()) {
    for (const Item& item : layout.items()) {
      if (item.kind == Item::kVariable && !root_.is_fixed(item.x())) all_variables_.push_back(item.x());
    }
  }

  // These two give nothing if they need more work, and go on when they are called again.
  std::optional<bool> is_satisfiable() { return solve(all_variables_); }
  // Whether the component with these variables has a solution in which x is `a`, under the solver's
  // decisions.
  std::optional<bool> admits(std::span<const Var> variables, Var x, Val a) {
    const uint32_t level = solver_.domains().level();
    lengths_.resize(level + 1);
    assumptions_.resize(lengths_[level]);
    assumptions_.push_back(literal_of(root_, x, a));
    return solve(a == solution_[x] ? std::span<const Var>() : variables);
  }

  // After a yes, takes the place of `Solver::decide`: it opens a level, and fixes those of the component's
  // variables that the SAT solver has propagated.
  void decide(std::span<const Var> variables) {
    Domains& domains = solver_.domains();
    domains.push();
    for (Var x : variables) {
      if (cdcl_.is_open(2 * x) || domains.is_fixed(x)) continue;
      domains.assign(x, solution_[x]);
      // The SAT solver may forget why, and must still see the same components as the search.
      if (!cdcl_.follows_from_stated(x)) assumptions_.push_back(literal_of(root_, x, solution_[x]));
    }
    lengths_.push_back(static_cast<uint32_t>(assumptions_.size()));
    while (domains.has_moved()) domains.next_moved();
  }

  // The value that is known to lead to a solution.
  Val witness(Var x) const { return solution_[x]; }
  std::span<const float> activities() const { return cdcl_.activities(); }
  size_t bytes() const { return cdcl_.bytes(); }

 private:
  // Only the `variables` get new values. The others keep theirs, which still hold in the other components.
  std::optional<bool> solve(std::span<const Var> variables) {
    constexpr uint64_t kTurn = 500'000;
    const std::optional<bool> answer =
        cdcl_.solve(assumptions_, solver_.ticker().work() + kTurn + 8 * assumptions_.size(), variables);
    if (answer == true) {
      for (Var x : variables) solution_[x] = value_in(cdcl_, root_, x);
      cdcl_.retract_to(assumptions_.size());
    }
    return answer;
  }

  const Domains& root_;
  Solver& solver_;
  Cdcl cdcl_;
  Key assumptions_, lengths_{0};  // the second has how many there are at each level of the search
  std::vector<Var> all_variables_;
  std::vector<Val> solution_;
};

}  // namespace mddg::compiler
