#include "compiler/apply/bottom_up/native/writing.hpp"

namespace mddg::apply {

Writer::Writer(const Bdd& bdd, const Encoding& encoding, std::span<const Var> shown,
               const compiler::Model& model, diagram::NodeStore& store, Ticker& ticker)
    : bdd_(bdd),
      encoding_(encoding),
      model_(model),
      builder_(store),
      ticker_(ticker),
      fixed_(store.value_start.begin(), store.value_start.end() - 1),
      module_of_(model.variable_count(), {kTrue, kTrue}),
      nodes_(bdd.functions(), kNoNode) {
  for (Var x : shown) {
    fixed_[model.diagram_variable(x)] = encoding.bits(x) ? kNone : model.literal(x, encoding.values(x)[0]);
    if (!encoding.bits(x)) continue;
    place_of_level_.resize(encoding.first_level(x) + encoding.bits(x), open_.size());
    open_.push_back(x);
  }
  std::erase(fixed_, kNone);
  nodes_[Bdd::kAlways] = kTrue;
}

void Writer::write_module(Var x, Bdd::Function f, uint32_t inputs) {
  require(inputs <= open_.size() && f > Bdd::kNever, "a module misfits");
  const auto first = static_cast<uint32_t>(open_.size() - inputs);
  for (int value : {0, 1}) {
    conjoin_from(first, f ^ !value);
    module_of_.at(x)[value] = builder_.take_branch().child;
  }
  open_.resize(first);
}

NodeId Writer::root(Bdd::Function f) {
  conjoin_from(0, f);
  builder_.imply(fixed_);
  return builder_.node_of(builder_.take_branch());
}

// A BDD skips the variables that do not matter, whereas a diagram gives each a value on every path.
void Writer::conjoin_from(uint32_t place, Bdd::Function f) {
  const auto next = static_cast<uint32_t>(f == Bdd::kAlways ? open_.size() : place_of_level_[bdd_.level(f)]);
  for (NodeId node : {free_between(place, next), node_of(f)}) builder_.conjoin(node, false);
}

NodeId Writer::node_of(Bdd::Function f) {
  if (nodes_[f] == kNoNode) nodes_[f] = decision(place_of_level_[bdd_.level(f)], f, true);
  return nodes_[f];
}

// Any values of the variables at these places. Ranges are cut alike, and so share their parts.
NodeId Writer::free_between(uint32_t begin, uint32_t end) {
  if (begin == end) return kTrue;
  NodeId& node = free_[uint64_t{begin} << 32 | end];
  if (node != kFalse) return node;
  if (end == begin + 1) return node = decision(begin, Bdd::kAlways, false);
  const uint32_t middle = (end - 1) & ~(std::bit_floor(begin ^ (end - 1)) - 1);
  for (NodeId half : {free_between(begin, middle), free_between(middle, end)}) builder_.conjoin(half, false);
  return node = builder_.take_branch().child;
}

// It covers the later places too if it `goes_on`.
NodeId Writer::decision(uint32_t place, Bdd::Function f, bool goes_on) {
  const Var x = open_[place];
  const std::span<const Val> values = encoding_.values(x);
  const size_t first = edges_.size();
  ticker_.spend(10 * values.size());
  for (uint32_t k = 0; k < values.size(); ++k) {
    const Bdd::Function rest = encoding_.given(bdd_, f, x, k);
    if (rest == Bdd::kNever) continue;
    if (goes_on) conjoin_from(place + 1, rest);
    builder_.conjoin(module_of_[x][k & 1], false);
    edges_.push_back({model_.literal(x, values[k]), builder_.take_branch()});
  }
  const NodeId node = builder_.decision(model_.diagram_variable(x), std::span(edges_).subspan(first));
  edges_.resize(first);
  return node;
}

}  // namespace mddg::apply
