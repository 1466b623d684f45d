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
      : layout_(layout),
        root_(root.domains()),
        solver_(solver),
        cdcl_(boolean_solver(root, solver.ticker())),
        solution_(root_.variable_count()) {}

  // These two give nothing if they need more work, and go on when they are called again.
  std::optional<bool> is_satisfiable() {
    variables_.clear();
    for (const Item& item : layout_.items()) note_variable(item);
    return solve(variables_);
  }
  // Whether the component with these items has a solution in which x is `a`, under the solver's decisions.
  std::optional<bool> admits(std::span<const ItemId> items, Var x, Val a) {
    variables_.clear();
    for (ItemId id : items) note_variable(layout_.items()[id]);
    const uint32_t level = solver_.domains().level();
    lengths_.resize(level + 1);
    assumptions_.resize(lengths_[level]);
    assumptions_.push_back(literal_of(root_, x, a));
    return solve(a == solution_[x] ? std::span<const Var>() : variables_);
  }

  // After a yes and the solver's own decision, fixes those of the component's variables that are implied.
  void fix_implied() {
    Domains& domains = solver_.domains();
    for (Var x : variables_) {
      if (cdcl_.is_open(2 * x) || domains.is_fixed(x)) continue;
      domains.assign(x, solution_[x]);
      // The SAT solver may forget why, and must still see the same components as the search.
      assumptions_.push_back(literal_of(root_, x, solution_[x]));
    }
    lengths_.push_back(static_cast<uint32_t>(assumptions_.size()));
    [[maybe_unused]] const bool holds = solver_.propagate();
    assert(holds);
  }

  // The value that is known to lead to a solution.
  Val witness(Var x) const { return solution_[x]; }
  std::span<const float> activities() const { return cdcl_.activities(); }
  size_t bytes() const { return cdcl_.bytes(); }

 private:
  void note_variable(const Item& item) {
    if (item.kind == Item::kVariable && !root_.is_fixed(item.x())) variables_.push_back(item.x());
  }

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

  const Layout& layout_;
  const Domains& root_;
  Solver& solver_;
  Cdcl cdcl_;
  Key assumptions_, lengths_{0};  // the second has how many there are at each level of the search
  std::vector<Var> variables_;
  std::vector<Val> solution_;
};

}  // namespace mddg::compiler
