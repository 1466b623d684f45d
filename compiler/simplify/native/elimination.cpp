#include "compiler/simplify/native/elimination.hpp"

#include "compiler/simplify/native/subsumption.hpp"

namespace mddg::compiler::simplify {
namespace {

// A resolvent may be longer than both of its parents only up to this many literals.
constexpr size_t kLongResolvent = 20;
constexpr size_t kMostPairs = 20'000;

// Nothing if it is a tautology.
std::optional<Clause> resolvent(const Clause& a, const Clause& b, Var pivot) {
  Clause both;
  std::ranges::set_union(a, b, std::back_inserter(both));
  std::erase_if(both, [&](Lit literal) { return variable_of(literal) == pivot; });
  if (std::ranges::adjacent_find(both, {}, variable_of) != both.end()) return std::nullopt;
  return both;
}

}  // namespace

uint32_t Elimination::run(uint64_t deadline) {
  uint32_t gone = 0;
  for (uint32_t before = kNone; std::exchange(before, gone) != gone;) {
    std::vector<std::pair<size_t, Var>> cheapest_first;
    for (Var x{}; x < cnf_.variables(); ++x) {
      if (eliminable_[x] && !cnf_.is_fixed(x) && has_new_clauses(x))
        cheapest_first.emplace_back(cnf_.with(2 * x).size() * cnf_.with(2 * x + 1).size(), x);
    }
    cnf_.ticker.spend(cnf_.variables());
    std::ranges::sort(cheapest_first);
    for (const auto& [pairs, x] : cheapest_first) {
      if (cnf_.is_refuted() || cnf_.ticker.work() >= deadline) return gone;
      gone += !cnf_.is_fixed(x) && eliminate(x, deadline);
    }
  }
  return gone;
}

// Clauses are numbered as they come, so their count and their last number change with any of them.
bool Elimination::has_new_clauses(Var x) {
  uint64_t digest = 1;
  for (Lit literal : {2 * x, 2 * x + 1}) {
    const Key& clauses = cnf_.with(literal);
    digest += clauses.size() + (clauses.empty() ? 0 : uint64_t{clauses.back()} << 32);
  }
  return std::exchange(tried_at_[x], digest) != digest;
}

Key Elimination::gate_of(Var x, Words clauses) {
  Key usable(clauses.begin(), clauses.end());
  auto counts = [&](Lit literal) { return counts_[variable_of(literal)]; };
  if (counts_[x]) std::erase_if(usable, [&](uint32_t c) { return !std::ranges::all_of(cnf_[c], counts); });
  return definitions_.find(x, usable);
}

// Where there is a gate, the resolvents of two clauses outside it follow from the others.
std::optional<std::vector<Clause>> Elimination::resolvents(Var x, const Key& gate) {
  const Key &negative = cnf_.with(2 * x), &positive = cnf_.with(2 * x + 1);
  auto is_in_gate = [&](uint32_t c) { return gate.empty() || std::ranges::binary_search(gate, c); };
  Key positive_in_gate;
  std::ranges::copy_if(positive, std::back_inserter(positive_in_gate), is_in_gate);
  std::vector<Clause> found;
  size_t pairs = 0;
  for (uint32_t a : negative) {
    for (uint32_t b : is_in_gate(a) ? positive : positive_in_gate) {
      cnf_.ticker.spend(4 + cnf_[a].size() + cnf_[b].size());
      if (++pairs > kMostPairs) return std::nullopt;
      std::optional<Clause> clause = resolvent(cnf_[a], cnf_[b], x);
      if (!clause) continue;
      if (clause->size() > std::max({kLongResolvent, cnf_[a].size(), cnf_[b].size()})) return std::nullopt;
      found.push_back(std::move(*clause));
      if (found.size() > negative.size() + positive.size() + slack_) return std::nullopt;
    }
  }
  return found;
}

bool Elimination::eliminate(Var x, uint64_t deadline) {
  Key clauses = cnf_.with(2 * x);
  clauses.insert(clauses.end(), cnf_.with(2 * x + 1).begin(), cnf_.with(2 * x + 1).end());
  const Key gate = gate_of(x, clauses);
  if (counts_[x] && gate.empty()) return false;
  std::optional<std::vector<Clause>> replacements = resolvents(x, gate);
  if (!replacements) return false;
  for (uint32_t c : clauses) cnf_.remove(c);
  cnf_.add({2 * x});
  const uint32_t first = cnf_.size();
  for (Clause& clause : *replacements) {
    if (!is_subsumed(cnf_, clause)) cnf_.add(std::move(clause));
  }
  subsume_from(cnf_, first, deadline);
  return true;
}

}  // namespace mddg::compiler::simplify
