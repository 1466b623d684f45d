// Replaces the clauses on a variable by their resolvents, where those are few more.
//
// What is left has the same solutions, restricted to the other variables. So a variable that is projected
// away can always go. One that counts can go if others that count define it, since no two solutions then
// become one (Lagniez, Lonca and Marquis, "Improving model counting by leveraging definability", 2016).
#pragma once

#include <optional>

#include "compiler/simplify/native/definitions.hpp"

namespace mddg::compiler::simplify {

class Elimination {
 public:
  // Each has a flag for each variable. The caller keeps them alive. The resolvents of one variable may
  // outnumber its clauses by `slack`.
  Elimination(Cnf& cnf, std::span<const bool> eliminable, std::span<const bool> counts, size_t slack)
      : cnf_(cnf),
        eliminable_(eliminable),
        counts_(counts),
        slack_(slack),
        definitions_(cnf),
        tried_at_(cnf.variables()) {}

  // A variable that has gone is in no clause, and is fixed to 0. Returns how many have.
  uint32_t run(uint64_t deadline);

 private:
  bool has_new_clauses(Var x);
  Key gate_of(Var x, Words clauses);
  std::optional<std::vector<Clause>> resolvents(Var x, const Key& gate);
  bool eliminate(Var x, uint64_t deadline);

  Cnf& cnf_;
  std::span<const bool> eliminable_, counts_;
  size_t slack_;
  Definitions definitions_;
  std::vector<uint64_t> tried_at_;  // a digest of each variable's clauses when it was last tried
};

}  // namespace mddg::compiler::simplify
