// An order for the inputs of a circuit, by Minato's dynamic weight assignment (Minato, Ishiura and Yajima,
// "Shared binary decision diagram with attributed edges for efficient Boolean function manipulation", 1990).
//
// Each gate shares its weight among its operands. The heaviest input has the most say, so it comes next, and
// leaves the circuit. Its weight then goes to its neighbours, which keeps them together.
#pragma once

#include "mddg/native/ticker.hpp"
#include "mddg/native/types.hpp"

namespace mddg::apply {

// Each gate has its node and its operands, and follows those. An operand is twice a node, plus 1 if negated.
inline Key heaviest_first(std::vector<std::pair<uint32_t, Key>> gates, const Key& rules, Ticker& ticker) {
  uint32_t top = 0;
  gates.emplace_back(0, rules);
  for (auto& [gate, operands] : gates) {
    for (uint32_t& operand : operands) top = std::max({top, gate + 1, (operand /= 2) + 1});
  }
  gates.back().first = top;
  enum Kind : uint8_t { kUnread, kInput, kGate, kGone };
  std::vector<Kind> kind(top + 1);
  Key inputs, order;
  for (const auto& [gate, operands] : gates) {
    kind.at(gate) = kGate;
    for (uint32_t node : operands) {
      if (kind[node] == kUnread) kind[node] = kInput, inputs.push_back(node);
    }
  }
  for (std::vector<double> weight; !inputs.empty();) {
    weight.assign(top + 1, 0), weight[top] = 1;
    for (auto gate = gates.rbegin(); gate != gates.rend(); ++gate) {
      const double share = weight[gate->first] / std::max<size_t>(1, gate->second.size());
      for (uint32_t node : gate->second) weight[node] += share;
      ticker.spend(1 + gate->second.size() / 2);
    }
    order.push_back(std::ranges::max(inputs, {}, [&](uint32_t node) { return weight[node]; }));
    std::erase(inputs, order.back());
    kind[order.back()] = kGone;
    for (auto& [gate, operands] : gates) {
      std::erase_if(operands, [&](uint32_t node) { return kind[node] == kGone; });
      if (operands.empty()) kind[gate] = kGone;
    }
    std::erase_if(gates, [&](const auto& gate) { return kind[gate.first] == kGone; });
  }
  return order;
}

}  // namespace mddg::apply
