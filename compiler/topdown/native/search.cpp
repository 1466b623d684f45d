// Algorithm 1 of cn2mddg. The numbers in the margin are those of its lines.
#include "compiler/topdown/native/search.hpp"

namespace mddg::compiler {

bool Search::advance(uint64_t budget) {
  const uint64_t start = solver_.ticker().work();
  auto is_finished = [&] { return shared_.answer.load(std::memory_order_acquire) != kNoNode; };

  while (!is_finished()) {
    const uint64_t work = solver_.ticker().work();
    if (work - start > budget) return false;
    if (shared_.is_shared && work >= next_publication_) publish_choices();
    frames_.empty() ? begin_root() : work < next_check_ ? step() : check_satisfiability();  // 3
  }
  return true;
}

// Does one iteration of the loops of Algorithm 1, in the innermost frame.
void Search::step() {
  Frame& frame = frames_.back();
  assert(solver_.domains().level() + 2 == frames_.size() + frame.has_branch);
  if (frame.has_branch && pending_.size() > frame.first_pending) {  // 9: for each component
    push_frame(pending_.back(), choose_variable(pending_.back()));  // 10
  } else if (frame.has_branch) {
    finish_branch(frame);
  } else if (values_.size() > frame.first_value) {  // 12: for each value
    learning_ ? try_value_with_learning(frame) : try_value(frame, values_.back());
  } else {
    finish_decision(frame);
  }
}

void Search::try_value(Frame& frame, Val a) {
  if (model_.interchangeable().are(frame.var, frame.value, a)) return repeat_last_edge(frame, a);
  if (!solver_.decide(frame.var, take_value(frame))) return solver_.backtrack();  // 13, 1 and 2
  if (lookahead_ && !lookahead_->exclude_failed(frames_.size() - 1)) return solver_.backtrack();
  if (!begin_branch(frame, splitter_.split(frame.component))) drop_branch(frame);  // 6 and 7
}

// False if the cache knows that one of the components has no solution.
bool Search::begin_branch(Frame& frame, const Splitter::Parts& parts) {
  size_t slot = record_fixed_and_free(frame, parts);  // 4
  for (const Component& component : parts.components) {
    if (!look_up(frame, component, slot++)) return false;  // 5
  }
  order_components(frame);
  return true;
}

void Search::finish_branch(Frame& frame) {
  const Words implied = Words(implied_).subspan(frame.first_implied);
  const diagram::Branch branch =
      builder_.conjunction(implied, std::span(children_).subspan(frame.first_child));  // 15
  frame.var == kNoVar ? finish(builder_.nodes.node_of(branch)) : add_edge(frame, branch);
}

void Search::finish_decision(Frame& frame) {
  assert(splitter_.is_intact(frame.component));
  const Result result =
      builder_.decision(frame.var, std::span(edges_).subspan(frame.first_edge), frame.count);  // 14
  if (shared_.use_cache)
    shared_.cache.store(splitter_.key(frame.component), frame.component.hash, result);  // 16
  return_to_parent(result);                                                             // 17
}

}  // namespace mddg::compiler
