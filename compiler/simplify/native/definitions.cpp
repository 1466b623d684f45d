#include "compiler/simplify/native/definitions.hpp"

namespace mddg::compiler::simplify {
namespace {

// The work that a search may take: this much, and some more for each clause.
constexpr uint64_t kLeastWork = 4000, kWorkPerClause = 12;

}  // namespace

Key Definitions::find(Var x, Words clauses) {
  clauses_ = clauses;
  deadline_ = cnf_.ticker.work() + kLeastWork + kWorkPerClause * clauses.size();
  // With both of its literals true, each counts as false too, which strikes the variable out.
  set(2 * x, kNone), set(2 * x + 1, kNone);
  const bool is_defined = is_contradictory();
  undo(0);
  Key gate = std::exchange(gate_, {});
  std::ranges::sort(gate);
  gate.erase(std::unique(gate.begin(), gate.end()), gate.end());
  return is_defined ? gate : Key();
}

// The search of Davis, Putnam, Logemann and Loveland.
bool Definitions::is_contradictory() {
  Lit branch = kNone;
  if (const uint32_t conflict = propagate(branch); conflict != kNone) return add_to_gate(conflict), true;
  if (branch == kNone || cnf_.ticker.work() > deadline_) return false;
  const size_t length = trail_.size();
  for (Lit literal : {branch, negation(branch)}) {
    set(literal, kNone);
    if (!is_contradictory()) return false;
    undo(length);
  }
  return true;
}

// Returns a clause that is false, or kNone. `branch` becomes a literal of a shortest clause that is still
// open.
uint32_t Definitions::propagate(Lit& branch) {
  for (size_t length = 0; std::exchange(length, trail_.size()) != trail_.size();) {
    size_t shortest = kNone;
    branch = kNone;
    for (uint32_t c : clauses_) {
      cnf_.ticker.spend(1 + cnf_[c].size() / 4);
      size_t open = 0;
      Lit last = kNone;
      bool is_satisfied = false;
      for (Lit literal : cnf_[c]) {
        if (is_true_[negation(literal)]) continue;
        if ((is_satisfied = is_true_[literal])) break;
        ++open, last = literal;
      }
      if (is_satisfied) continue;
      if (open == 0) return c;
      if (open == 1) {
        set(last, c);
      } else if (open < shortest) {
        shortest = open, branch = last;
      }
    }
  }
  return kNone;
}

// Adds to the gate the clause that is false, and all that made it so.
void Definitions::add_to_gate(uint32_t conflict) {
  Key& blamed = gate_;
  const size_t first = blamed.size();
  std::vector<std::pair<Var, uint32_t>> visited;
  blamed.push_back(conflict);
  for (size_t k = first; k < blamed.size(); ++k) {
    for (Lit literal : cnf_[blamed[k]]) {
      const Var y = variable_of(literal);
      if (reason_[y] == kNone) continue;
      blamed.push_back(reason_[y]);
      visited.emplace_back(y, std::exchange(reason_[y], kNone));
    }
  }
  for (const auto& [y, reason] : visited) reason_[y] = reason;
}

void Definitions::set(Lit literal, uint32_t reason) {
  is_true_[literal] = true;
  reason_[variable_of(literal)] = reason;
  trail_.push_back(literal);
}

void Definitions::undo(size_t length) {
  for (; trail_.size() > length; trail_.pop_back()) is_true_[trail_.back()] = false;
}

}  // namespace mddg::compiler::simplify
