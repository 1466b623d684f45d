// When the search asks the oracle whether its branches have a solution, and what it does with the answer.
#include "compiler/topdown/native/search.hpp"

namespace mddg::compiler {

// The depth of the first branch that neither the oracle nor the search itself has shown to have a solution.
size_t Search::first_unproven() const {
  size_t first = frames_.size();
  bool has_solution = true;  // whether the next frame inward has found one
  for (size_t depth = frames_.size(); depth-- > proven_;) {
    const Frame& frame = frames_[depth];
    const bool is_proven = frame.has_branch && has_solution && waiting(depth) == 0;
    if (frame.has_branch && !is_proven) first = depth;
    has_solution = is_proven || frame.count.mantissa > 0;
  }
  return first;
}

// The oracle gets as much work as the unproven branch has had, so neither can cost much more than the other.
// A solution saves the search nothing, so after one the next check comes later. After a refutation it comes
// sooner.
void Search::check_satisfiability() {
  Ticker& ticker = solver_.ticker();
  next_check_ = ticker.work() + patience_ / 4 + 8 * (frames_.size() - proven_) + 1;
  const size_t suspect = first_unproven();
  if (suspect == frames_.size()) return;
  const uint64_t start = ticker.work(), waited = start - std::max(frames_[suspect].start_work, last_check_);
  if (waited < patience_) return;

  // A component that is wholly projected away only has to be satisfiable, which the oracle decides best on
  // its own.
  std::vector<Assignment> decisions;
  for (const Frame& frame : std::span(frames_).subspan(1)) {
    if (!model_.in_diagram(frame.var)) break;
    if (frame.has_branch) decisions.push_back({frame.var, frame.value});
  }
  if (!oracle_) oracle_ = std::make_unique<Oracle>(shared_.root, ticker);
  const std::optional<int64_t> prefix = oracle_->longest_prefix(decisions, waited);
  last_check_ = ticker.work();
  const uint64_t cost = last_check_ - start;
  if (!prefix) {
    patience_ = 2 * waited;
  } else {
    proven_ = *prefix + 1;
    const bool is_refuted = proven_ <= decisions.size();
    patience_ = std::max(least_patience_, is_refuted ? std::max(patience_, cost) / 2 : 16 * cost);
    cut_back(is_refuted);
  }
  if (least_patience_ == 0 && prefix) patience_ = 0;
  next_check_ = last_check_ + patience_ / 4 + 1;
}

// With clause learning, every branch is checked before it begins. The value that needs no check goes first.
void Search::try_value_with_learning(Frame& frame) {
  if (worker_ == 0 && values_[frame.first_value] == learning_->witness(frame.var))
    std::swap(values_[frame.first_value], values_.back());
  const std::optional<bool> is_satisfiable =
      learning_->admits(splitter_.variables(frame.component), frame.var, values_.back());
  if (!is_satisfiable) return;
  take_value(frame);
  if (!*is_satisfiable) return;
  learning_->decide(splitter_.variables(frame.component));
  begin_branch(frame, splitter_.split(frame.component));
  proven_ = frames_.size();
}

// Backtracks out of what the oracle has decided. In a proven branch, a component that is wholly projected
// away is done, as it only had to be satisfiable. If there is none, any refuted branch is dropped.
void Search::cut_back(bool is_refuted) {
  size_t depth = std::min<size_t>(1, proven_);
  auto in_diagram = [&] { return model_.in_diagram(frames_[depth].var); };
  const size_t end = std::min(proven_ + 1, frames_.size());
  while (depth > 0 && depth < end && in_diagram()) ++depth;
  const bool is_settled = depth > 0 && depth < end;
  if (!is_settled && !is_refuted) return;
  if (!is_settled) depth = proven_;
  unwind_to(depth);
  if (frames_.back().has_branch) drop_branch(frames_.back());
  if (!is_settled) return;
  values_.resize(frames_.back().first_value);
  frames_.back().count = {1, 0};
}

}  // namespace mddg::compiler
