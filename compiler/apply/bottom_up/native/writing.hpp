// Writes BDDs into a node store.
#pragma once

#include <unordered_map>

#include "compiler/apply/bottom_up/native/encoding.hpp"
#include "compiler/propagation/native/model.hpp"
#include "mddg/diagram/native/node_store.hpp"

namespace mddg::apply {

// A *place* is a position among the shown variables that have several values.
class Writer {
 public:
  // The BDDs depend only on the variables of `shown`, which are in the diagram, in the order of the encoding.
  Writer(const Bdd& bdd, const Encoding& encoding, std::span<const Var> shown, const compiler::Model& model,
         diagram::NodeStore& store, Ticker& ticker);

  // Takes the last `inputs` places for f. Each edge of a decision on x then also leads to those of their
  // assignments under which f has that edge's value.
  void write_module(Var x, Bdd::Function f, uint32_t inputs);
  // The node of f, which has a solution, with the variables that are not shown at their first values.
  NodeId root(Bdd::Function f);

 private:
  void conjoin_from(uint32_t place, Bdd::Function f);
  NodeId node_of(Bdd::Function f);
  NodeId free_between(uint32_t begin, uint32_t end);
  NodeId decision(uint32_t place, Bdd::Function f, bool goes_on);

  const Bdd& bdd_;
  const Encoding& encoding_;
  const compiler::Model& model_;
  diagram::NodeBuilder builder_;
  Ticker& ticker_;
  std::vector<Var> open_;  // by place
  Key place_of_level_, fixed_;
  std::vector<std::array<NodeId, 2>> module_of_;  // by variable and value
  std::vector<NodeId> nodes_;                     // by function
  std::unordered_map<uint64_t, NodeId> free_;
  std::vector<diagram::Edge> edges_;  // a stack
};

}  // namespace mddg::apply
