// Finds clauses that define a variable: under any values of their other variables, at most one of its own
// fits.
//
// They do so if, with the variable struck out, they contradict one another. A small search decides that, so
// every kind of gate is found, however it was written (Fleury and Biere, "Mining definitions in Kissat").
#pragma once

#include "compiler/simplify/native/cnf.hpp"

namespace mddg::compiler::simplify {

class Definitions {
 public:
  explicit Definitions(Cnf& cnf)
      : cnf_(cnf), is_true_(2 * cnf.variables()), reason_(cnf.variables(), kNone) {}

  // Those of `clauses` that define x, sorted. Empty if a short search finds none.
  Key find(Var x, Words clauses);

 private:
  bool is_contradictory();
  uint32_t propagate(Lit& branch);
  void add_to_gate(uint32_t conflict);
  void set(Lit literal, uint32_t reason);
  void undo(size_t length);

  Cnf& cnf_;
  Words clauses_;
  Key trail_, gate_;
  uint64_t deadline_ = 0;
  std::vector<uint8_t> is_true_;
  Key reason_;  // the clause that set each variable
};

}  // namespace mddg::compiler::simplify
