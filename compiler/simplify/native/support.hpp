// Which variables the others define, however many clauses it takes to show it.
//
// By Padoa's theorem, a set of variables defines x unless two solutions agree on the set and differ on x. So
// each question goes to a solver with two copies of the formula (Lagniez, Lonca and Marquis, "Improving model
// counting by leveraging definability", 2016; Soos and Meel, "Arjun", 2022). A question that gets no answer
// in time counts as a no.
#pragma once

#include "compiler/simplify/native/cnf.hpp"

namespace mddg::compiler::simplify {

// Of the variables that are not `given`, some that those define.
std::vector<Var> defined_by(Cnf& cnf, std::span<const bool> given, uint64_t deadline);

// Of the `given` variables that are `eliminable`, some that the other given ones define. Those others are an
// independent support: the solutions have as many restrictions to them as to all that are given.
std::vector<Var> outside_support(Cnf& cnf, std::span<const bool> given, std::span<const bool> eliminable,
                                 uint64_t deadline);

}  // namespace mddg::compiler::simplify
