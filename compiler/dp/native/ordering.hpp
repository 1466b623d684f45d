// The search for an order with few states. It keeps the best so far for each independent part of a network.
#pragma once

#include "compiler/dp/native/pseudo_tree.hpp"

namespace mddg::compiler::dp {

class Ordering {
 public:
  // The `derived` variables take their values from others. The first order tried is `variables` as they come.
  Ordering(const Network& network, std::vector<Var> variables, const std::vector<Var>& derived,
           Ticker& ticker);

  // Estimates an order of the same variables, and keeps it for each part on which it is the best.
  void consider(std::vector<Var> order);
  // Builds an order greedily and considers it. Each `round` has its own rule and start.
  void consider_greedy(uint32_t round);

  // The parts follow one another.
  const std::vector<Var>& best() const { return best_; }
  // By variable: the number of its part, and the estimated moves of its layer under the best order.
  Key part;
  std::vector<double> moves;

 private:
  struct Incidence {
    uint32_t term;
    const Member* member;
  };

  std::vector<double> estimate(std::span<const Var> order) const;
  std::vector<Var> greedy(uint32_t rule, Term::Account account, std::span<const Var> starts) const;

  const Network& network_;
  const std::vector<bool> is_derived_;
  Ticker& ticker_;
  Scopes scopes_;
  Terms terms_;
  std::vector<std::vector<Incidence>> incidences_;  // by variable
  std::vector<Var> best_;
  std::vector<double> part_moves_;
};

}  // namespace mddg::compiler::dp
