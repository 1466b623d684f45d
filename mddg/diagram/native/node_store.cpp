#include "mddg/diagram/native/node_store.hpp"

#include <iterator>
#include <utility>

namespace mddg::diagram {

SetId NodeBuilder::set(Words literals) {
  assert(!literals.empty() && std::ranges::is_sorted(literals));
  if (literals.size() > 1) return store_.sets.intern(literals, 1);
  if (literals[0] >= singletons_.size()) singletons_.resize(store_.value_start.back());
  SetId& set = singletons_[literals[0]];
  return set ? set : set = store_.sets.intern(literals, 1);
}

void NodeBuilder::conjoin(NodeId node, bool is_forced) {
  assert(node != kFalse && (!is_forced || this->is_forced(node)));
  if (is_forced) {
    const Words key = store_.nodes.key(node);
    imply(store_.sets.key(key[1]));
    if (key[2] != kNoList) imply(store_.lists.key(key[2]));
    node = NodeId{key[3]};
    has_dissolved_ = true;
  }
  if (node != kTrue) conjunction_.push_back(node);
}

ListId NodeBuilder::take_implied() {
  if (std::exchange(has_dissolved_, false)) std::ranges::sort(implied_);
  const ListId implied = list(implied_);
  implied_.clear();
  return implied;
}

Branch NodeBuilder::take_branch() {
  const size_t children = conjunction_.size() - 1;
  const NodeId child{children > 1 ? store_.nodes.intern(conjunction_, 1)
                     : children   ? conjunction_[1]
                                  : kTrue};
  conjunction_.resize(1);
  return {take_implied(), child};
}

// Chains the edges that have the same branch. The groups are in the order of their first edges.
void NodeBuilder::group_by_branch(std::span<const Edge> edges) {
  constexpr size_t kFew = 8;  // up to this many, a search through the groups beats a hash table
  const size_t mask = edges.size() > kFew ? std::bit_ceil(2 * edges.size()) - 1 : 0;
  if (mask) slots_.assign(mask + 1, kNone);
  if (next_in_group_.size() < edges.size()) next_in_group_.resize(edges.size());
  groups_.clear();
  for (uint32_t k = 0; k < edges.size(); ++k) {
    const Branch& branch = edges[k].branch;
    uint32_t group = 0;
    if (k > 0 && branch == edges[groups_.back().first].branch) {
      group = static_cast<uint32_t>(groups_.size() - 1);
    } else if (mask) {
      size_t at = mix(branch.child, branch.implied);
      while (slots_[at & mask] != kNone && edges[groups_[slots_[at & mask]].first].branch != branch) ++at;
      group = slots_[at & mask] = std::min(slots_[at & mask], static_cast<uint32_t>(groups_.size()));
    } else {
      while (group < groups_.size() && edges[groups_[group].first].branch != branch) ++group;
    }
    if (group == groups_.size()) {
      groups_.push_back({k, k});
    } else {
      next_in_group_[std::exchange(groups_[group].last, k)] = k;
    }
  }
}

SetId NodeBuilder::union_of(std::span<const Edge> edges, Group group) {
  if (const Edge& only = edges[group.first]; group.first == group.last)
    return only.values ? only.values : set({&only.first, 1});
  literals_.clear();
  for (uint32_t k = group.first;; k = next_in_group_[k]) {
    if (edges[k].values) {
      std::ranges::copy(store_.sets.key(edges[k].values), std::back_inserter(literals_));
    } else {
      literals_.push_back(edges[k].first);
    }
    if (k == group.last) break;
  }
  if (!std::ranges::is_sorted(literals_)) std::ranges::sort(literals_);
  return set(literals_);
}

void NodeBuilder::append_key(Var x, std::span<Edge> edges) {
  if (!std::ranges::is_sorted(edges, {}, &Edge::first)) std::ranges::sort(edges, {}, &Edge::first);
  assert(store_.value_start[x] <= edges.front().first && edges.back().first < store_.value_start[x + 1]);
  group_by_branch(edges);
  key_.push_back(x);
  for (const Group& group : groups_) {
    const Branch& branch = edges[group.first].branch;
    assert(branch.child != kFalse);
    key_.push_back(union_of(edges, group)), key_.push_back(branch.implied), key_.push_back(branch.child);
  }
}

NodeId NodeBuilder::decision(Var x, std::span<Edge> edges) {
  assert(deferred_.empty());
  if (edges.empty()) return kFalse;
  key_.clear();
  append_key(x, edges);
  return NodeId{store_.nodes.intern(key_, 1)};
}

void NodeBuilder::take_branch_later(Branch& branch) {
  if (conjunction_.size() <= 2) return void(branch = take_branch());
  branch.implied = take_implied();
  if (deferred_.empty()) key_.clear();
  const size_t begin = key_.size();
  key_.insert(key_.end(), conjunction_.begin(), conjunction_.end());
  conjunction_.resize(1);
  defer(begin, branch.child);
}

void NodeBuilder::decision_later(Var x, std::span<Edge> edges, NodeId& node) {
  if (deferred_.empty()) key_.clear();
  const size_t begin = key_.size();
  append_key(x, edges);
  defer(begin, node);
}

void NodeBuilder::defer(size_t key_begin, NodeId& node) {
  deferred_.push_back({key_begin, key_.size(), &node});
  hashes_.push_back(hash_of(Words(key_).subspan(key_begin)));
  store_.nodes.prefetch(hashes_.back());
  if (deferred_.size() == Interner::kMostAtOnce) flush();
}

void NodeBuilder::flush() {
  auto key_of = [&](size_t k) {
    return Words(&key_[deferred_[k].key_begin], key_.data() + deferred_[k].key_end);
  };
  store_.nodes.intern_all(hashes_, 1, key_of,
                          [&](size_t k, uint32_t ref) { *deferred_[k].node = NodeId{ref}; });
  deferred_.clear(), hashes_.clear();
}

bool NodeBuilder::is_forced(NodeId node) const {
  if (node <= kTrue) return false;
  const Words key = store_.nodes.key(node);
  return key[0] != kNoVar && key.size() == 4 && store_.sets.key(key[1]).size() == 1;
}

NodeId NodeBuilder::node_of(Branch branch) {
  if (branch.implied == kNoList) return branch.child;
  const Words implied = store_.lists.key(branch.implied);
  const Var x =
      Var(std::ranges::upper_bound(store_.value_start, implied[0]) - store_.value_start.begin() - 1);
  Edge edge{implied[0], {list(implied.subspan(1)), branch.child}};
  return decision(x, {&edge, 1});
}

}  // namespace mddg::diagram
