#include "compiler/enumeration/native/solution_list.hpp"

#include <numeric>

namespace mddg::compiler {

SolutionList::SolutionList(const Solver& root, std::span<const Var> variables) {
  const Model& model = root.model();
  for (Var x : variables) {
    require(x < model.variable_count(), "a variable is unknown");
    const Val least = root.domains().first(x);
    require(root.domains().last(x) - least < 64, "a domain is too long");
    if (model.in_diagram(x))
      columns_.push_back({x, model.diagram_variable(x), least, model.literal(x, least)});
  }
}

void SolutionList::add(std::span<const Word> values) {
  if (size_ == kNone) throw std::bad_alloc();
  for (const Column& column : columns_) cells_.push_back(values[column.var] - column.least);
  ++size_;
}

NodeId SolutionList::root(diagram::NodeStore& store, Ticker& ticker) const {
  if (size_ == 0) return kFalse;
  Key rows(size_), columns(columns_.size());
  std::iota(rows.begin(), rows.end(), 0);
  std::iota(columns.begin(), columns.end(), 0);
  diagram::NodeBuilder builder(store);
  return builder.node_of(branch(rows, columns, builder, ticker));
}

diagram::Branch SolutionList::branch(std::span<uint32_t> rows, Words columns, diagram::NodeBuilder& builder,
                                     Ticker& ticker) const {
  auto at = [&](size_t row, uint32_t column) -> Literal {
    return columns_[column].least_literal + cells_[row * columns_.size() + column];
  };
  Key implied, open;
  for (uint32_t column : columns) {
    const Literal first = at(rows[0], column);
    const bool agree = std::ranges::all_of(rows, [&](uint32_t row) { return at(row, column) == first; });
    agree ? implied.push_back(first) : open.push_back(column);
  }
  ticker.spend(20 + 2 * columns.size() + rows.size() * (1 + implied.size()));
  std::ranges::sort(implied);
  if (open.empty()) return {builder.list(implied), kTrue};

  auto decided = [&](uint32_t row) { return at(row, open[0]); };
  std::ranges::sort(rows, {}, decided);
  std::vector<diagram::Edge> edges;
  for (auto begin = rows.begin(), end = begin; begin != rows.end(); begin = end) {
    const Literal literal = decided(*begin);
    end = std::ranges::upper_bound(begin, rows.end(), literal, {}, decided);
    edges.push_back({literal, branch({begin, end}, Words(open).subspan(1), builder, ticker)});
  }
  const NodeId node = builder.decision(columns_[open[0]].diagram_variable, edges);
  return {builder.list(implied), node};
}

}  // namespace mddg::compiler
