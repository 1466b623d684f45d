// The clause that a conflict teaches, and which of those are kept. Its glue, which times the restarts, is
// from Audemard and Simon, "Predicting learnt clauses quality in modern SAT solvers", 2009.
#include "compiler/sat/native/cdcl.hpp"

namespace mddg::compiler {

// Leaves in `learnt_` the clause at the first unique implication point, whose literal comes first.
void Cdcl::analyse(ClauseId conflict) {
  constexpr uint64_t kHalfLife = 128;  // of an activity, in conflicts
  learnt_.assign(1, kNone);
  size_t open = 0, place = trail_.size();  // `open` counts the marked literals of the last level
  for (ClauseId reason = conflict;; reason = reason_[variable_of(trail_[place])]) {
    ticker_.spend(2 + literals(reason).size());
    if (arena_[reason + kLastUse]) arena_[reason + kLastUse] = now();
    for (Lit literal : literals(reason)) {
      const Var x = variable_of(literal);
      if (marks_[x] || level_[x] == 0) continue;
      marks_[x] = kSeen, marked_.push_back(x);
      level_[x] == levels_.size() ? void(++open) : learnt_.push_back(literal);
    }
    do --place;
    while (!marks_[variable_of(trail_[place])]);
    if (--open == 0) break;
  }
  learnt_[0] = negation(trail_[place]);

  std::ranges::sort(marked_, {}, [&](Var x) { return queue_.stamp(x); });
  for (Var x : marked_) queue_.bump(x), ++activity_[x];
  if (++conflicts_ % kHalfLife == 0) {
    for (float& activity : activity_) activity = activity < 0.01f ? 0 : activity / 2;
  }
  learnt_.erase(std::remove_if(learnt_.begin() + 1, learnt_.end(),
                               [&](Lit literal) { return is_redundant(literal, 0); }),
                learnt_.end());
  ticker_.spend(4 * marked_.size());
  for (; !marked_.empty(); marked_.pop_back()) marks_[marked_.back()] = kUnseen;
}

// Whether the other literals of the learnt clause imply this one, through the reasons on the trail.
bool Cdcl::is_redundant(Lit literal, uint32_t depth) {
  constexpr uint32_t kDeepest = 30;
  const Var x = variable_of(literal);
  if (level_[x] == 0) return true;
  if (depth > 0 && marks_[x]) return marks_[x] == kSeen;
  if (reason_[x] == kNone || depth > kDeepest) return false;
  const bool follows = std::ranges::all_of(literals(reason_[x]), [&](Lit other) {
    return variable_of(other) == x || is_redundant(other, depth + 1);
  });
  if (depth > 0) marks_[x] = follows ? kSeen : kNeeded, marked_.push_back(x);
  return follows;
}

// A literal that is asserted above its proper level is lost too soon, which only weakens propagation.
void Cdcl::jump_and_assert(size_t lowest_level) {
  auto level_of = [&](Lit literal) { return level_[variable_of(literal)]; };
  if (learnt_.size() == 1) return retract_to(0), set(learnt_[0], kNone);
  std::ranges::sort(learnt_, std::greater(), level_of);
  uint32_t glue = 1;
  for (size_t k = 1; k < learnt_.size() && level_of(learnt_[k - 1]) > lowest_level; ++k)
    glue += level_of(learnt_[k]) != level_of(learnt_[k - 1]);
  recent_glue_ += (glue - recent_glue_) / 32;
  usual_glue_ += (glue - usual_glue_) / std::min<size_t>(++learnt_count_, 4096);
  retract_to(std::max<size_t>(level_of(learnt_[1]), lowest_level));
  set(learnt_[0], store(learnt_, now()));
}

// Keeps the half of the learnt clauses that are shortest and were used last. Glue, which other solvers go by,
// says little of a clause once the assumptions under which it was learnt are gone.
void Cdcl::forget_clauses() {
  retract_to(0);
  Key kept, learnt;
  for (ClauseId c = 0; c < arena_.size(); c += kLiterals + arena_[c + kLength])
    (arena_[c + kLastUse] ? learnt : kept).push_back(c);
  auto burden = [&](ClauseId c) {
    return (uint64_t{now() - arena_[c + kLastUse]} + 100) * arena_[c + kLength];
  };
  std::ranges::sort(learnt, {}, [&](ClauseId c) { return std::pair(burden(c), ~c); });
  learnt_count_ = learnt.size() / 2;
  most_learnt_ += 50;
  kept.insert(kept.end(), learnt.begin(), learnt.begin() + learnt_count_);
  const Key before = std::exchange(arena_, {});
  for (std::vector<Watch>& watches : watches_) watches.clear();
  ticker_.spend(before.size() + watches_.size());
  for (ClauseId c : kept) {
    // The watches go on literals that are not false. A clause that lacks two has a true one, or is learnt.
    learnt_.assign(&before[c + kLiterals], &before[c + kLiterals] + before[c + kLength]);
    std::erase_if(learnt_, [&](Lit literal) { return is_true(negation(literal)); });
    if (learnt_.size() > 1) store(learnt_, before[c + kLastUse]);
  }
}

}  // namespace mddg::compiler
