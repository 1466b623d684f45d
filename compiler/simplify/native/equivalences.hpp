// Literals that are equal in every solution, and one of them in place of the others.
#pragma once

#include "compiler/simplify/native/cnf.hpp"

namespace mddg::compiler::simplify {

using Equivalences = std::vector<std::pair<Lit, Lit>>;

// A variable that is replaced keeps two clauses, which tie it to its representative. So the solutions stay
// the same, and yet the variable no longer joins anything.
void substitute(Cnf& cnf, const Equivalences& equivalences);

// The literals that imply one another through binary clauses, in linear time.
Equivalences cycles_of_implications(Cnf& cnf);

// Finds by search the literals that are true in every solution, the backbone, and those that are equal. The
// solutions met on the way rule out most candidates (Kuehlmann, "Dynamic transition relation simplification
// for bounded property checking", 2004).
void sweep(Cnf& cnf, uint64_t deadline);

}  // namespace mddg::compiler::simplify
