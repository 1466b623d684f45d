// Propagation and search. What follows a conflict is in cdcl_learning.cpp.
#include "compiler/sat/native/cdcl.hpp"

namespace mddg::compiler {

Cdcl::Cdcl(uint32_t variables, Ticker& ticker)
    : ticker_(ticker),
      watches_(2 * size_t{variables}),
      is_true_(watches_.size()),
      phase_(variables),
      level_(variables),
      reason_(variables),
      queue_(variables),
      activity_(variables),
      in_scope_of_(variables),
      marks_(variables) {
  ticker.spend(variables);
}

Cdcl::ClauseId Cdcl::add(Words clause) {
  retract_to(0);
  ticker_.spend(2 + clause.size());
  learnt_.clear();
  for (Lit literal : clause) {
    if (!queue_.stamp(variable_of(literal))) queue_.bump(variable_of(literal));
    if (is_open(literal)) learnt_.push_back(literal);
  }
  if (is_refuted_ || std::ranges::any_of(clause, [&](Lit literal) { return is_true(literal); })) return kNone;
  if (learnt_.size() > 1) return store(learnt_, 0);
  if (!learnt_.empty()) set(learnt_[0], kNone);
  is_refuted_ = learnt_.empty() || propagate() != kNone;
  return kNone;
}

Cdcl::ClauseId Cdcl::store(Words clause, uint32_t last_use) {
  if (arena_.size() + clause.size() >= kNone / 4) throw std::bad_alloc();
  const auto c = static_cast<ClauseId>(arena_.size());
  arena_.insert(arena_.end(), {static_cast<uint32_t>(clause.size()), last_use});
  arena_.insert(arena_.end(), clause.begin(), clause.end());
  put_back(c);
  return c;
}

void Cdcl::put_back(ClauseId c) {
  const std::span<Lit> clause = literals(c);
  for (int k : {0, 1}) watches_[clause[k]].push_back({c, clause.size() == 2, clause[1 - k]});
}

void Cdcl::leave_out(ClauseId c) {
  for (Lit literal : literals(c).first(2)) {
    ticker_.spend(watches_[literal].size() / 2);
    std::erase_if(watches_[literal], [&](const Watch& watch) { return watch.clause == c; });
  }
}

void Cdcl::set(Lit literal, ClauseId reason) {
  is_true_[literal] = true;
  level_[variable_of(literal)] = static_cast<uint32_t>(levels_.size());
  reason_[variable_of(literal)] = reason;
  trail_.push_back(literal);
}

void Cdcl::retract_to(size_t level) {
  if (level >= levels_.size()) return;
  for (; trail_.size() > levels_[level].start; trail_.pop_back()) {
    is_true_[trail_.back()] = false;
    prefer(trail_.back());
    queue_.reopen(variable_of(trail_.back()));
  }
  levels_.resize(level);
  propagated_ = trail_.size();
}

Cdcl::ClauseId Cdcl::decide(Lit literal) {
  levels_.push_back({literal, static_cast<uint32_t>(trail_.size())});
  if (!is_true(literal)) set(literal, kNone);
  return propagate();
}

Cdcl::ClauseId Cdcl::propagate() {
  while (propagated_ < trail_.size()) {
    if (const ClauseId conflict = visit_watches(negation(trail_[propagated_++])); conflict != kNone)
      return conflict;
  }
  return kNone;
}

Cdcl::ClauseId Cdcl::visit_watches(Lit falsified) {
  std::vector<Watch>& watches = watches_[falsified];
  ticker_.spend(2 + watches.size());
  for (size_t k = 0; k < watches.size();) {
    Watch& watch = watches[k++];
    if (is_true(watch.blocker)) continue;
    if (!watch.is_binary) {
      const std::span<Lit> clause = literals(watch.clause);
      if (clause[0] == falsified) std::swap(clause[0], clause[1]);
      if (is_true(watch.blocker = clause[0])) continue;
      const auto spare = std::find_if(clause.begin() + 2, clause.end(),
                                      [&](Lit literal) { return !is_true(negation(literal)); });
      if (spare != clause.end()) {
        std::swap(clause[1], *spare);
        watches_[clause[1]].push_back(watch);
        watches[--k] = watches.back();
        watches.pop_back();
        continue;
      }
    }
    if (!is_open(watch.blocker)) return watch.clause;
    set(watch.blocker, watch.clause);
  }
  return kNone;
}

// Assumption k is the decision of level k + 1. Neither a restart nor a jump goes below the last of them.
std::optional<bool> Cdcl::solve(Words assumptions, uint64_t deadline,
                                std::optional<std::span<const Var>> scope) {
  constexpr uint64_t kLeastConflictsPerRestart = 5;
  const auto first_new = std::ranges::mismatch(assumptions, levels_, {}, {}, &Level::decision).in1;
  retract_to(first_new - assumptions.begin());
  ticker_.spend(1 + assumptions.size() / 8);
  const uint64_t conflicts_before = conflicts_;
  uint64_t last_restart = conflicts_;
  size_t next_in_scope = 0;
  ++calls_;
  for (Var x : scope.value_or(std::span<const Var>())) in_scope_of_[x] = calls_;
  queue_.rewind();
  // Most searches in a small scope meet no conflict, and so need not go through the whole queue.
  auto next_variable = [&] {
    if (!scope || conflicts_ > conflicts_before)
      return queue_.first_open(
          [&](Var x) { return is_open(2 * x) && (!scope || in_scope_of_[x] == calls_); });
    while (next_in_scope < scope->size() && !is_open(2 * (*scope)[next_in_scope])) ++next_in_scope;
    return next_in_scope < scope->size() ? (*scope)[next_in_scope] : kNoVar;
  };
  for (ClauseId conflict = kNone; !is_refuted_;) {
    if (conflict != kNone && levels_.size() > assumptions.size()) {
      analyse(conflict);
      jump_and_assert(assumptions.size());
      conflict = propagate();
    } else if (conflict != kNone) {
      is_refuted_ = levels_.empty();
      if (!is_refuted_) retract_to(levels_.size() - 1);
      return false;
    } else if (ticker_.work() >= deadline) {
      return std::nullopt;
    } else if (learnt_count_ > most_learnt_) {
      forget_clauses(), next_in_scope = 0;
    } else if (conflicts_ >= last_restart + kLeastConflictsPerRestart && recent_glue_ > 1.1 * usual_glue_) {
      retract_to(assumptions.size()), last_restart = conflicts_;
    } else if (levels_.size() < assumptions.size()) {
      if (is_true(negation(assumptions[levels_.size()]))) return false;
      conflict = decide(assumptions[levels_.size()]);
    } else {
      const Var x = next_variable();
      if (x == kNoVar) return true;
      conflict = decide(2 * x + phase_[x]);
    }
  }
  return false;
}

}  // namespace mddg::compiler
