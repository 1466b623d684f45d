// Branching by look-ahead, for a component of Boolean clauses (Li and Anbulagan, "Heuristics based on unit
// propagation for satisfiability problems", 1997).
//
// Both values of each promising variable are tried and propagated. A value that fails is excluded at once,
// and the best variable is the one that shortens the most clauses either way. That is dear for each decision,
// but where a formula has no structure to learn, it makes the search far smaller.
#pragma once

#include "compiler/sat/native/boolean_networks.hpp"
#include "compiler/topdown/native/layout.hpp"

namespace mddg::compiler {

class Lookahead {
 public:
  // The layout has no blocks, which would hide variables.
  Lookahead(const Layout& layout, Solver& solver);

  // Examines the component that is about to be decided at this `depth`. Returns a score for each variable, of
  // which the component's own are new.
  std::span<const float> examine(std::span<const ItemId> items, size_t depth);
  // After a decision at `depth`, excludes the values that failed there. False if that shows the branch to
  // fail.
  bool exclude_failed(size_t depth);

 private:
  // Literals are numbered anew for each component. The first two are the constants.
  static constexpr Lit kNever = 0, kAlways = 1;
  // A clause, as seen from one of its literals: two of the others, and where any more begin in `literals_`.
  struct Occurrence {
    Lit first, second;
    uint32_t rest;
  };

  void read_clauses(std::span<const ItemId> items);
  void list_occurrences();
  void weigh_literals();
  void choose_candidates();
  std::optional<float> try_literal(Lit literal, uint32_t stamp);
  std::span<const Occurrence> shortened_by(Lit literal) const {
    return {occurrences_.data() + start_[literal], occurrences_.data() + start_[literal + 1]};
  }
  float& score_of(Lit literal) { return scores_[variables_[literal >> 1]]; }

  const Layout& layout_;
  Solver& solver_;
  std::vector<Var> variables_;
  Key number_;    // by variable: its place in `variables_`
  Key literals_;  // the open ones of each clause, and then kNever
  Key start_;
  std::vector<Occurrence> occurrences_;
  Key stamps_, queue_, candidates_;  // a literal is true in the trials up to its stamp
  std::vector<float> weights_, next_weights_, scores_;
  std::vector<std::vector<Assignment>> failed_;  // by depth
};

}  // namespace mddg::compiler
