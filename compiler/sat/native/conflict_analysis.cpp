#include "compiler/sat/native/conflict_analysis.hpp"

namespace mddg::compiler {

ConflictAnalysis::ConflictAnalysis(Solver& solver)
    : solver_(solver),
      domains_(solver.domains()),
      root_(domains_.words().begin(), domains_.words().end()),
      blamed_(root_.size()),
      at_level_(root_.size()),
      is_involved_(domains_.variable_count()) {}

void ConflictAnalysis::settle_root() {
  for (const Domains::Removal& removal : domains_.trail()) root_[removal.word] &= ~removal.bits;
  solver_.settle_root(true);
}

bool ConflictAnalysis::is_blamed_at_level(Var x) const {
  return intersects({&blamed_[domains_.offset(x)], domains_.domain(x).size()},
                    &at_level_[domains_.offset(x)]);
}

void ConflictAnalysis::blame(Var x, uint32_t word, Word bits) {
  bits &= root_[word] & ~blamed_[word];
  if (!bits) return;
  assert(!(bits & domains_.word(word)));
  if ((bits & at_level_[word]) && !is_blamed_at_level(x)) ++open_;
  blamed_[word] |= bits;
  if (!std::exchange(is_involved_[x], true)) involved_.push_back(x);
}

void ConflictAnalysis::blame_losses(Var x) {
  const std::span<const Word> domain = domains_.domain(x);
  solver_.ticker().spend(domain.size());
  for (uint32_t w = 0; w < domain.size(); ++w) blame(x, domains_.offset(x) + w, ~domain[w]);
}

// Blames what made `c` cause `removal` or, without one, fail. The domains are as they were at that moment.
void ConflictAnalysis::explain(ConstraintId c, const Domains::Removal* removal) {
  const Model& model = solver_.model();
  if (c >= model.first_clause()) {
    if (c >= model.constraint_count()) reasons_.push_back(c);
    const std::span<const ClauseLiteral> clause = solver_.clauses().list()[c - model.first_clause()];
    solver_.ticker().spend(clause.size());
    for (const ClauseLiteral& literal : clause) {
      if (!removal || literal.var != removal->var) blame(literal.var, literal.word, literal.mask);
    }
  } else if (c < model.first_propagator() && removal) {
    const auto& relation = model.binaries()[c];
    const bool is_forward = removal->var == relation.x;
    const Var other = is_forward ? relation.y : relation.x;
    const BitMatrix& supports = *(is_forward ? relation.forward : relation.backward);
    const uint32_t base = (removal->word - domains_.offset(removal->var)) * 64;
    for_each_bit({&removal->bits, 1}, [&](Val a) {
      for (uint32_t w = 0; w < supports.width; ++w)
        blame(other, domains_.offset(other) + w, supports.row(Val{base + a})[w]);
    });
    solver_.ticker().spend(std::popcount(removal->bits) * supports.width);
  } else {
    model.for_each_variable(c, [&](Var x) { blame_losses(x); });
  }
}

// Backtracks to the deepest level that removed a blamed value. False if only the root did.
bool ConflictAnalysis::enter_level() {
  for (; domains_.level() > 0; solver_.backtrack()) {
    for (const Domains::Removal& removal : domains_.trail().subspan(domains_.trail_start(domains_.level()))) {
      if ((removal.bits & blamed_[removal.word]) && !is_blamed_at_level(removal.var)) ++open_;
      if (!at_level_[removal.word]) level_words_.push_back(removal.word);
      at_level_[removal.word] |= removal.bits;
    }
    if (open_) return true;
  }
  return false;
}

bool ConflictAnalysis::learn() {
  for (Var x : involved_) {
    is_involved_[x] = false;
    std::fill_n(&blamed_[domains_.offset(x)], domains_.domain(x).size(), 0);
  }
  involved_.clear();
  reasons_.clear();
  auto leave_level = [&] {
    for (uint32_t word : level_words_) at_level_[word] = 0;
    level_words_.clear();
    open_ = 0;
  };
  leave_level();
  explain(domains_.cause, nullptr);

  while (enter_level()) {
    while (open_) {
      Domains::Removal removal = domains_.trail().back();
      removal.bits &= blamed_[removal.word];
      if (removal.bits && open_ == 1) {
        jump_and_assert(removal.var);
        return true;
      }
      domains_.undo_last_removal();
      if (!removal.bits) continue;
      blamed_[removal.word] &= ~removal.bits;
      if (!is_blamed_at_level(removal.var)) --open_;
      explain(removal.reason, &removal);
    }
    leave_level();
  }
  return false;
}

void ConflictAnalysis::jump_and_assert(Var point) {
  // Jumps back to the last level that removed a blamed value of another variable. It has the second watch.
  do solver_.backtrack();
  while (domains_.level() > 0 &&
         std::ranges::none_of(domains_.trail().subspan(domains_.trail_start(domains_.level())),
                              [&](const auto& r) { return r.var != point && (r.bits & blamed_[r.word]); }));
  const std::span<const Domains::Removal> trail = domains_.trail();
  const auto second = std::find_if(trail.rbegin(), trail.rend(), [&](const auto& r) {
    return r.var != point && (r.bits & blamed_[r.word]);
  });

  clause_.clear();
  for (Var x : involved_) {
    for (uint32_t word = domains_.offset(x), end = word + domains_.domain(x).size(); word < end; ++word) {
      if (blamed_[word]) clause_.push_back({blamed_[word], word, x});
    }
  }
  std::iter_swap(clause_.begin(), std::ranges::find_if(clause_, [&](const ClauseLiteral& l) {
                   return !l.is_false(domains_);
                 }));
  assert(clause_[0].var == point);
  domains_.cause = kNone;
  if (second != trail.rend()) {
    std::iter_swap(clause_.begin() + 1, std::ranges::find(clause_, second->word, &ClauseLiteral::word));
    domains_.cause = solver_.clauses().add(clause_);
  }
  WatchedClauses::assert_on(domains_, point, clause_);
}

}  // namespace mddg::compiler
