// What unit propagation finds when a few literals are assumed. None of it changes the solutions.
#pragma once

#include "compiler/simplify/native/cnf.hpp"

namespace mddg::compiler::simplify {

// Tries both values of each variable. It fixes what both imply, or what the only value that does not fail
// does. Literals that prove equivalent are substituted.
void probe(Cnf& cnf, uint64_t deadline);

// Assumes the literals of each clause false, one by one. A clause is cut short if the others refute that
// early, and removed if they refute it at all (Piette, Hamadi and Saïs, "Vivifying propositional clausal
// formulae").
void vivify(Cnf& cnf, uint64_t deadline);

}  // namespace mddg::compiler::simplify
