// A list of solutions, and the diagram of them.
#pragma once

#include "compiler/propagation/native/model.hpp"
#include "mddg/diagram/native/node_store.hpp"

namespace mddg::compiler {

class SolutionList {
 public:
  // Those of `variables` that are projected away are not kept. The others are decided in this order.
  SolutionList(const Model& model, std::span<const Var> variables);

  // Adds a solution, given as the value of each variable of the model. It may be listed already.
  void add(std::span<const Word> values);
  // The values on which all the solutions below an edge agree are implied there, as in the search.
  NodeId root(diagram::NodeStore& store, Ticker& ticker) const;
  size_t bytes() const { return sizeof(Literal) * literals_.capacity(); }

 private:
  struct Column {
    Var var, diagram_variable;
    Literal first_literal;
  };

  diagram::Branch branch(std::span<uint32_t> rows, Words columns, diagram::NodeBuilder& builder,
                         Ticker& ticker) const;

  std::vector<Column> columns_;
  Key literals_;  // row by row
  uint32_t size_ = 0;
};

}  // namespace mddg::compiler
