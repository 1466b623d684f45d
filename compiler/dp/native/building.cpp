#include "compiler/dp/native/building.hpp"

#include <numeric>

#include "mddg/native/threads.hpp"

namespace mddg::compiler::dp {
namespace {

using diagram::Branch, diagram::Edge, diagram::kNoList, diagram::NodeBuilder;

constexpr size_t kMovesPerBatch = 1 << 12;
// A thread is started for this many batches, at least and at most.
constexpr size_t kLeastBatches = 3, kMostBatches = 64;
// A longer list would be copied into each edge above it, which is quadratic along a chain of forced values.
constexpr uint32_t kMostImplied = 6;

}  // namespace

Building::Building(const Expansion& expansion, std::vector<Outcomes> children, const Model& model, Var x,
                   std::span<NodeBuilder> builders)
    : outcomes(expansion.slices.empty() ? expansion.first_move.size() - 1 : expansion.slices.size()),
      expansion_(expansion),
      children_(std::move(children)),
      variable_(model.diagram_variable(x)),
      first_literal_(model.literal(x, Val{0})),
      builders_(builders) {
  if (children_.size() == 1) {
    branches_.reserve(children_[0].size());
    for (const Outcome& child : children_[0]) {
      if (child.literals) builders[0].conjoin(child.node, true);
      branches_.push_back(child.literals ? builders[0].take_branch() : Branch{kNoList, child.node});
    }
  }
  if (expansion.slices.empty()) return;
  by_source_.resize(outcomes.size());
  std::iota(by_source_.begin(), by_source_.end(), 0);
  std::ranges::stable_sort(by_source_, {}, [&](uint32_t state) { return expansion.slices[state].source; });
  if (variable_ != kNoVar) intervals_.emplace(builders[0], variable_, model.domains().size(x));
}

// Adds to `edges`, which has room for them. They are complete once the builder is flushed.
void Building::gather_edges(uint32_t source, NodeBuilder& builder, std::vector<Edge>& edges) const {
  const size_t stride = 1 + children_.size();
  const uint32_t* move = expansion_.moves.data() + stride * expansion_.first_move[source];
  const uint32_t* end = expansion_.moves.data() + stride * expansion_.first_move[source + 1];
  for (; move != end; move += stride) {
    if (children_.size() == 1) {
      if (const Branch& branch = branches_[move[1]]; branch.child != kFalse)
        edges.push_back({first_literal_ + move[0], branch});
    } else {
      bool is_alive = true;
      for (size_t c = 0; c < children_.size(); ++c) is_alive &= children_[c][move[1 + c]].node != kFalse;
      if (!is_alive) continue;
      for (size_t c = 0; c < children_.size(); ++c) {
        const Outcome& child = children_[c][move[1 + c]];
        builder.conjoin(child.node, child.literals);
      }
      assert(edges.size() < edges.capacity());
      edges.push_back({first_literal_ + move[0], {}});
      builder.take_branch_later(edges.back().branch);
    }
  }
}

void Building::build(uint32_t begin, uint32_t end, NodeBuilder& builder) {
  std::vector<Edge> all;
  all.reserve(expansion_.first_move[end] - expansion_.first_move[begin]);
  Key first{0};
  for (uint32_t state = begin; state < end; ++state) {
    gather_edges(state, builder, all);
    first.push_back(static_cast<uint32_t>(all.size()));
  }
  builder.flush();
  for (uint32_t state = begin; state < end; ++state) {
    const std::span<Edge> edges(all.data() + first[state - begin], all.data() + first[state - begin + 1]);
    if (edges.empty()) continue;
    if (variable_ == kNoVar) {
      outcomes[state].node = kTrue;
      continue;
    }
    if (const Branch& only = edges[0].branch; edges.size() == 1 && only.child == kTrue) {
      const size_t implied = only.implied == kNoList ? 0 : builder.store().lists.key(only.implied).size();
      outcomes[state].literals = implied < kMostImplied ? 1 + implied : 0;
    }
    builder.decision_later(variable_, edges, outcomes[state].node);
  }
  builder.flush();
}

size_t Building::build_slices() {
  size_t work = 0;
  for (; !is_finished() && work < kMovesPerBatch; ++next_, work += 8) {
    const Expansion::Slice& slice = expansion_.slices[by_source_[next_]];
    if (next_ == 0 || expansion_.slices[by_source_[next_ - 1]].source != slice.source) {
      shared_edges_.clear();
      shared_edges_.reserve(expansion_.first_move[slice.source + 1] - expansion_.first_move[slice.source]);
      gather_edges(slice.source, builders_[0], shared_edges_);
      builders_[0].flush();
      if (intervals_) intervals_->reset(shared_edges_);
      work += shared_edges_.size();
    }
    auto place = [&](uint32_t a) -> uint32_t {
      return std::ranges::lower_bound(shared_edges_, first_literal_ + a, {}, &Edge::first) -
             shared_edges_.begin();
    };
    const uint32_t begin = slice.values.size() ? place(slice.values.begin) : kNone,
                   end = place(slice.values.end);
    outcomes[by_source_[next_]].node = intervals_    ? intervals_->node(begin, end)
                                       : begin < end ? kTrue
                                                     : kFalse;
  }
  return work;
}

size_t Building::advance() {
  if (!expansion_.slices.empty()) return build_slices();
  const Key& first_move = expansion_.first_move;
  const size_t workers = std::clamp<size_t>(
      (first_move.back() - first_move[next_]) / (kLeastBatches * kMovesPerBatch), 1, builders_.size());
  const size_t most = workers > 1 ? workers * kMostBatches : 1;
  Key borders{next_};
  while (borders.size() <= most && borders.back() < outcomes.size()) {
    const auto after = std::lower_bound(first_move.begin() + borders.back(), first_move.end() - 1,
                                        first_move[borders.back()] + kMovesPerBatch);
    borders.push_back(static_cast<uint32_t>(after - first_move.begin()));
  }
  if (workers > 1) builders_[0].store().share();
  std::atomic<size_t> taken = 0;
  in_parallel(workers, [&](size_t worker) {
    for (size_t k; (k = ++taken) < borders.size();) build(borders[k - 1], borders[k], builders_[worker]);
  });
  next_ = borders.back();
  return first_move[next_] - first_move[borders[0]];
}

}  // namespace mddg::compiler::dp
