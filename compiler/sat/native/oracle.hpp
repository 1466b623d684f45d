// The satisfiability check of line 3 of Algorithm 1: a search with clause learning, restarts and VSIDS.
//
// It has a solver of its own and always solves the whole network. What it learns therefore never reaches the
// compiling solver, where a learnt clause could join two components or let one without a solution spoil the
// cache entry of its sibling.
#pragma once

#include <optional>

#include "compiler/sat/native/boolean_networks.hpp"
#include "compiler/sat/native/conflict_analysis.hpp"

namespace mddg::compiler {

class Oracle {
 public:
  static constexpr int64_t kNoSolution = -1;

  Oracle(const Solver& root, Ticker& ticker);

  // The length of the longest prefix of `decisions` that some solution satisfies, or kNoSolution. The result
  // is empty if `budget` runs out first, and what was learnt then serves the next call.
  std::optional<int64_t> longest_prefix(std::span<const Assignment> decisions, uint64_t budget);
  // The solution behind the last answer.
  std::span<const Val> solution() const { return solution_; }
  size_t bytes() {
    return solver_.domains().bytes() + solver_.clauses().list().bytes() + (boolean_ ? boolean_->bytes() : 0);
  }

 private:
  std::optional<int64_t> ask_boolean(std::span<const Assignment> decisions, uint64_t budget);
  bool resolve_conflicts();
  void bump_activities();
  Var choose_variable();
  Val choose_value(Var x) const;
  void restart(uint32_t level);
  void forget_clauses();

  Solver solver_;
  ConflictAnalysis analysis_;
  const bool is_boolean_;
  std::optional<Cdcl> boolean_;  // which then does all the work
  std::vector<Val> solution_, phase_;

  // A variable's activity decays as `increment_` grows. Only the variables of recent
  // conflicts are ranked by it. The rest are taken in order, so that a descent through an easy network is
  // linear.
  std::vector<float> activity_, clause_use_;
  float increment_ = 1;
  std::vector<Var> ranked_;
  std::vector<uint8_t> is_ranked_;
  bool ranked_are_fixed_ = false;
  Var next_unranked_{};

  uint64_t restarts_ = 0, next_restart_ = 0;
  size_t most_learnt_ = 2000;
};

}  // namespace mddg::compiler
