#include "compiler/simplify/native/subsumption.hpp"

#include <optional>

namespace mddg::compiler::simplify {
namespace {

// Longer lists of occurrences are not searched.
constexpr size_t kMostOccurrences = 2000;

// The literal that `large` can lose because of `small`, or kNone if it can go as a whole.
std::optional<Lit> needless(const Clause& small, const Clause& large) {
  Lit found = kNone;
  auto other = large.begin();
  for (Lit literal : small) {
    while (other != large.end() && variable_of(*other) < variable_of(literal)) ++other;
    if (other == large.end() || variable_of(*other) != variable_of(literal)) return std::nullopt;
    if (*other != literal && std::exchange(found, *other) != kNone) return std::nullopt;
  }
  return found;
}

void subsume_with(Cnf& cnf, uint32_t c) {
  auto occurrences = [&](Lit literal) { return cnf.occurrences(variable_of(literal)); };
  const Lit rarest = std::ranges::min(cnf[c], {}, occurrences);
  cnf.ticker.spend(4 * cnf[c].size());
  if (occurrences(rarest) > kMostOccurrences) return;
  cnf.ticker.spend(occurrences(rarest) / 2);
  std::vector<std::pair<uint32_t, Lit>> changes;
  for (Lit literal : {rarest, negation(rarest)}) {
    for (uint32_t other : cnf.with(literal)) {
      if (other == c || (cnf.signature(c) & ~cnf.signature(other))) continue;
      cnf.ticker.spend(1 + cnf[other].size() / 4);
      if (const auto lost = needless(cnf[c], cnf[other])) changes.emplace_back(other, *lost);
    }
  }
  for (const auto& [other, lost] : changes) {
    Clause shortened = cnf[other];
    cnf.remove(other);
    if (std::erase(shortened, lost)) cnf.add(std::move(shortened));
  }
}

}  // namespace

void subsume_from(Cnf& cnf, uint32_t first, uint64_t deadline) {
  cnf.propagate();
  for (uint32_t c = first; c < cnf.size() && !cnf.is_refuted() && cnf.ticker.work() < deadline; ++c) {
    if (cnf[c].empty()) continue;
    subsume_with(cnf, c);
    cnf.propagate();
  }
}

bool is_subsumed(Cnf& cnf, const Clause& clause) {
  Word signature = 0;
  for (Lit literal : clause) signature |= bit(variable_of(literal));
  for (Lit literal : clause) {
    if (cnf.with(literal).size() > kMostOccurrences) continue;
    cnf.ticker.spend(1 + cnf.with(literal).size() / 2);
    for (uint32_t c : cnf.with(literal)) {
      if (!(cnf.signature(c) & ~signature) && std::ranges::includes(clause, cnf[c])) return true;
    }
  }
  return false;
}

}  // namespace mddg::compiler::simplify
