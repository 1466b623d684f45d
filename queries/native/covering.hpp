// The inner loop of a pairwise cover: one solution, built greedily a value at a time.
#pragma once

#include <vector>

#include "queries/native/totals.hpp"

namespace mddg::queries {

// Among the solutions of `mask`, takes again and again the one of `choices` that makes most `uncovered` pairs
// with those taken. `urgency`, below 1, breaks ties. All three, and the result, are by position in `choices`.
std::vector<std::uint8_t> covering_solution(const Circuit& circuit, Mask mask,
                                            std::span<const Literal> choices, const Table<bool>& uncovered,
                                            std::span<const double> urgency);

}  // namespace mddg::queries
