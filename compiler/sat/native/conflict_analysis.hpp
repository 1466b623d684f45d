// Conflict analysis over finite domains: a clause at the first unique implication point (Marques-Silva and
// Sakallah), whose literals are sets of values, as in Katsirelos and Bacchus's generalised nogoods.
//
// Clauses and binary relations explain their removals exactly. Any other constraint blames every value that
// its scope had lost.
#pragma once

#include "compiler/propagation/native/solver.hpp"

namespace mddg::compiler {

class ConflictAnalysis {
 public:
  explicit ConflictAnalysis(Solver& solver);

  // After a failed propagation: learns a clause, jumps back and asserts it, leaving the solver to propagate.
  // False if the network has no solution.
  bool learn();
  // The variables and the learnt clauses that took part in the last conflict.
  std::span<const Var> variables() const { return involved_; }
  std::span<const ConstraintId> reasons() const { return reasons_; }
  // Makes the solver's present domains, at level 0, those that losses are measured from.
  void settle_root();

 private:
  void blame(Var x, uint32_t word, Word bits);
  void blame_losses(Var x);
  void explain(ConstraintId c, const Domains::Removal* removal);
  bool is_blamed_at_level(Var x) const;
  bool enter_level();
  void jump_and_assert(Var point);

  Solver& solver_;
  Domains& domains_;
  // Three sets of values, laid out like the domains: those of the root, the removed ones that the conflict is
  // blamed on, and those that were removed at the level being analysed.
  std::vector<Word> root_, blamed_, at_level_;
  std::vector<uint32_t> level_words_;
  std::vector<uint8_t> is_involved_;
  std::vector<Var> involved_;
  std::vector<ConstraintId> reasons_;
  std::vector<ClauseLiteral> clause_;
  uint32_t open_ = 0;  // variables with a blamed value removed at this level
};

}  // namespace mddg::compiler
