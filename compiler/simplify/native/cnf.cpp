#include "compiler/simplify/native/cnf.hpp"

namespace mddg::compiler::simplify {

const Key& Cnf::with(Lit literal) {
  Occurrences& own = with_[literal];
  if (std::exchange(own.has_removed, false)) {
    ticker.spend(own.clauses.size());
    std::erase_if(own.clauses, [&](uint32_t c) { return clauses_[c].empty(); });
  }
  return own.clauses;
}

void Cnf::add(Clause clause) {
  ticker.spend(4 + 2 * clause.size());
  std::erase_if(clause, [&](Lit literal) { return is_true(negation(literal)); });
  std::ranges::sort(clause);
  clause.erase(std::unique(clause.begin(), clause.end()), clause.end());
  const bool is_tautology = std::ranges::adjacent_find(clause, {}, variable_of) != clause.end();
  if (is_tautology || std::ranges::any_of(clause, [&](Lit literal) { return is_true(literal); })) return;
  if (clause.empty()) {
    is_refuted_ = true;
  } else if (clause.size() == 1) {
    is_true_[clause[0]] = true;
    unpropagated_.push_back(clause[0]);
  } else {
    Word signature = 0;
    for (Lit literal : clause)
      with_[literal].clauses.push_back(size()), signature |= bit(variable_of(literal));
    signatures_.push_back(signature);
    clauses_.push_back(std::move(clause));
  }
}

void Cnf::remove(uint32_t c) {
  for (Lit literal : std::exchange(clauses_[c], {})) with_[literal].has_removed = true;
}

void Cnf::propagate() {
  while (!unpropagated_.empty()) {
    for (Lit fixed : std::exchange(unpropagated_, {})) {
      for (uint32_t c : Key(with(fixed))) remove(c);
      for (uint32_t c : Key(with(negation(fixed)))) {
        Clause shortened = clauses_[c];
        remove(c);
        add(std::move(shortened));
      }
    }
  }
}

Cdcl Cnf::solver(Key* copies) {
  propagate();
  Cdcl solver(variables(), ticker);
  if (is_refuted_) solver.add({});
  for (const Clause& clause : clauses_) {
    const Cdcl::ClauseId copy = clause.empty() ? kNone : solver.add(clause);
    if (copies) copies->push_back(copy);
  }
  return solver;
}

void Cnf::adopt_settled(const Cdcl& solver) {
  if (solver.is_refuted()) add({});
  for (Lit literal : solver.settled()) add({literal});
  propagate();
}

}  // namespace mddg::compiler::simplify
