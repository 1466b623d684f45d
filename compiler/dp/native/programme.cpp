#include "compiler/dp/native/programme.hpp"

namespace mddg::compiler::dp {
namespace {

// The work of one move, on the way down and on the way up.
constexpr uint64_t kExpanding = 3, kBuilding = 7;

}  // namespace

Programme::Programme(Network& network, std::vector<Var> order, std::vector<double> estimates,
                     diagram::NodeStore& store, uint32_t threads, Ticker& ticker)
    : network_(network), order_(std::move(order)), estimates_(std::move(estimates)), ticker_(ticker) {
  require(store.value_start == network.model.value_start(), "the store has other variables");
  require(estimates_.size() == network.model.variable_count(), "each variable has an estimate");
  for (double moves : estimates_) estimated_ += moves;
  for (uint32_t k = 0; k < std::max(threads, 1u); ++k) builders_.emplace_back(store);
}

std::optional<NodeId> Programme::advance(uint64_t budget) {
  const uint64_t start = ticker_.work();
  if (!layers_) layers_.emplace(network_, order_, ticker_);
  while (!root_ && ticker_.work() - start <= budget) step();
  return root_;
}

void Programme::step() {
  if (stack_.empty()) return begin_next_tree();
  Frame& frame = stack_.back();
  if (!frame.expansion.is_finished()) {
    expand(frame);
  } else if (!frame.building && frame.children.size() < frame.layer.children.size()) {
    enter_next_child(frame);
  } else if (!frame.building) {
    frame.building.emplace(frame.expansion, std::move(frame.children), network_.model, frame.layer.var,
                           builders_);
  } else if (!frame.building->is_finished()) {
    const size_t moves = frame.building->advance();
    unbuilt_ -= moves;
    ticker_.spend(30 + kBuilding * moves);
  } else {
    leave();
  }
}

void Programme::expand(Frame& frame) {
  const double share = frame.expansion.share_done();
  const size_t moves = frame.expansion.first_move.back();
  const size_t tried = frame.expansion.advance(static_cast<uint32_t>(builders_.size()));
  estimated_behind_ += estimates_[frame.layer.var] * (frame.expansion.share_done() - share);
  tried_ += tried;
  unbuilt_ += frame.expansion.first_move.back() - moves;
  ticker_.spend(30 + tried * (4 * kExpanding + frame.layer.width + frame.layer.steps.size()) / 4);
}

// A move that fails in one child has no need of its states in the others. Were they expanded all the same, a
// constraint that ends in a side branch would prune nothing below the fork.
void Programme::enter_next_child(Frame& frame) {
  const size_t next = frame.children.size(), stride = 1 + frame.layer.children.size();
  const size_t count = frame.expansion.first_move.back();
  auto state_of = [&](size_t move, size_t child) { return frame.expansion.moves[stride * move + 1 + child]; };
  if (next > 0 && std::ranges::count(frame.children.back(), kFalse, &Outcome::node)) {
    frame.has_failed.resize(count);
    for (size_t m = 0; m < count; ++m) {
      if (frame.children.back()[state_of(m, next - 1)].node == kFalse) frame.has_failed[m] = true;
    }
  }
  TupleSet states = std::exchange(frame.expansion.children[next], TupleSet(1));
  Flags is_needless(frame.has_failed.empty() ? 0 : states.size(), true);
  for (size_t m = 0; m < frame.has_failed.size(); ++m) {
    if (!frame.has_failed[m]) is_needless[state_of(m, next)] = false;
  }
  ticker_.spend(frame.has_failed.size() / 2);
  enter(frame.layer.children[next], std::move(states), std::move(is_needless));
}

void Programme::enter(uint32_t layer, TupleSet states, Flags is_needless) {
  if (!stack_.empty()) waiting_bytes_ += stack_.back().bytes = stack_.back().expansion.bytes();
  stack_.emplace_back(*layers_, layers_->all[layer], std::move(states), std::move(is_needless),
                      network_.domains, ticker_);
}

void Programme::leave() {
  Outcomes outcomes = std::move(stack_.back().building->outcomes);
  stack_.pop_back();
  if (stack_.empty()) return trees_.push_back(outcomes[0]);
  waiting_bytes_ -= stack_.back().bytes;
  stack_.back().children.push_back(std::move(outcomes));
}

// Each tree starts from the one state in which every field is zero. The root is the conjunction of them all.
void Programme::begin_next_tree() {
  if (!trees_.empty() && trees_.back().node == kFalse) {
    root_ = kFalse;
  } else if (trees_.size() < layers_->roots.size()) {
    TupleSet start(1);
    const Word zero = 0;
    start.insert(&zero);
    enter(layers_->roots[trees_.size()], std::move(start));
  } else {
    for (const Outcome& tree : trees_) builders_[0].conjoin(tree.node, tree.literals);
    root_ = builders_[0].node_of(builders_[0].take_branch());
  }
}

double Programme::forecast() const {
  const double to_try =
      std::max(0.0, estimated_ - estimated_behind_) * (tried_ + 1) / (estimated_behind_ + 1);
  return (kExpanding + kBuilding) * to_try + kBuilding * std::max(0.0, unbuilt_);
}

}  // namespace mddg::compiler::dp
