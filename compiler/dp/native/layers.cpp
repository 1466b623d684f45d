#include "compiler/dp/native/layers.hpp"

namespace mddg::compiler::dp {
namespace {

// Takes the first free run of bits in `used`, from word `from` on.
Field allocate(std::vector<Word>& used, uint32_t& from, uint32_t bits) {
  const Word mask = ~Word{0} >> (64 - bits);
  while (from < used.size() && !~used[from]) ++from;
  for (uint32_t word = from;; ++word) {
    if (word == used.size()) used.push_back(0);
    for (uint32_t shift = std::countr_one(used[word]); shift + bits <= 64; ++shift) {
      if (used[word] & mask << shift) continue;
      used[word] |= mask << shift;
      return {word, shift, mask};
    }
  }
}

}  // namespace

Layers::Layers(Network& network, std::span<const Var> order, Ticker& ticker)
    : Layers(network, order, PseudoTree(Scopes(network), order), ticker) {}

Layers::Layers(Network& network, std::span<const Var> order, const PseudoTree& tree, Ticker& ticker)
    : all(order.size()), preparation_(network.domains, tree.position, ticker) {
  const Key& layer_of = tree.position;
  for (uint32_t k = 0; k < all.size(); ++k) {
    all[k].var = order[k];
    (tree.parent[order[k]] == kNone ? roots : all[layer_of[tree.parent[order[k]]]].children).push_back(k);
  }
  for (const auto& constraint : network.constraints) {
    constraint->prepare(preparation_);
    for (uint32_t k = 0; k < constraint->scope.size(); ++k) {
      Layer& layer = all[layer_of[constraint->scope[k]]];
      const bool is_bound = k + 1 == constraint->scope.size() && constraint->interval_field();
      (is_bound ? layer.bounds : layer.steps).push_back({constraint.get(), k});
    }
    ticker.spend(20 * constraint->scope.size());
  }
  for (Var y : order) {
    Preparation::Removals& removals = preparation_.removals[y];
    if (removals.first != kNoVar)
      preparation_.declare(removals.field, network.domains.word(y), removals.first, y);
  }

  Key size(all.size(), 1), number(all.size());
  for (size_t k = all.size(); k-- > 0;) {
    for (uint32_t child : all[k].children) size[k] += size[child];
    std::ranges::stable_sort(all[k].children, {}, [&](uint32_t child) { return size[child]; });
  }
  // Numbers the layers in preorder, so that a subtree is a range of numbers.
  for (uint32_t k = 0; k < all.size(); ++k) {
    uint32_t next = number[k] + 1;
    for (uint32_t child : all[k].children) number[child] = std::exchange(next, next + size[child]);
  }
  // A field keeps its place from its first step to its last, and goes down to the child that has the last.
  std::vector<std::vector<Preparation::Request>> live(all.size());
  std::vector<Word> used;
  for (uint32_t k = 0; k < all.size(); ++k) {
    Layer& layer = all[k];
    used.assign(1, 0);
    for (const Preparation::Request& request : live[k]) {
      if (request.field->word >= used.size()) used.resize(request.field->word + 1);
      used[request.field->word] |= request.field->mask << request.field->shift;
    }
    for (uint32_t word = 0; word < used.size(); ++word) {
      if (used[word] || (layer.key.empty() && word + 1 == used.size()))
        layer.key.push_back({word, used[word]});
    }
    uint32_t first_free = 0;
    for (const Preparation::Request& request : preparation_.requests[layer.var]) {
      *request.field = allocate(used, first_free, request.bits);
      live[k].push_back(request);
    }
    layer.width = static_cast<uint32_t>(used.size());
    if (preparation_.removals[layer.var].first != kNoVar)
      layer.removed = preparation_.removals[layer.var].field;
    ticker.spend(20 + live[k].size());
    for (const Preparation::Request& request : std::exchange(live[k], {})) {
      if (request.last == layer.var) continue;
      const auto after = std::ranges::upper_bound(layer.children, number[layer_of[request.last]], {},
                                                  [&](uint32_t child) { return number[child]; });
      live[after[-1]].push_back(request);
    }
  }
}

}  // namespace mddg::compiler::dp
