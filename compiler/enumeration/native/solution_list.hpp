// A list of solutions, and the diagram of them.
#pragma once

#include "compiler/propagation/native/solver.hpp"
#include "mddg/diagram/native/node_store.hpp"

namespace mddg::compiler {

class SolutionList {
 public:
  // Those of `variables` that are projected away are not kept. The others are decided in this order.
  SolutionList(const Solver& root, std::span<const Var> variables);

  // Adds a solution, given as the value of each variable of the model. It may be listed already.
  void add(std::span<const Word> values);
  // The values on which all the solutions below an edge agree are implied there, as in the search.
  NodeId root(diagram::NodeStore& store, Ticker& ticker) const;
  size_t bytes() const { return cells_.capacity(); }

 private:
  struct Column {
    Var var, diagram_variable;
    Val least;  // a cell has the distance from this value, which is below 64
    Literal least_literal;
  };

  diagram::Branch branch(std::span<uint32_t> rows, Words columns, diagram::NodeBuilder& builder,
                         Ticker& ticker) const;

  std::vector<Column> columns_;
  std::vector<uint8_t> cells_;  // row by row
  uint32_t size_ = 0;
};

}  // namespace mddg::compiler
