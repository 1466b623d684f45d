// The choice of the variable to branch on in a component: line 10 of Algorithm 1.
#pragma once

#include <functional>
#include <unordered_map>

#include "compiler/topdown/native/components.hpp"
#include "compiler/topdown/native/dynamic_decomposition.hpp"
#include "heuristics/native/betweenness.hpp"

namespace mddg::compiler {

// Ties under any rule are broken by dom/wdeg.
enum class Rule {
  kRank,         // the least rank: a user's order, or the depth of a variable's cluster in a decomposition
  kDynamicRank,  // the same, but a costly component may be decomposed afresh, which gives it new ranks
  kEagerDynamicRank,  // decomposes afresh more readily, and has no blocks to hide part of a component
  kDomWdeg,           // the least domain size over weighted degree
  kBetweenness,       // the most central variable of the component
  kCallback,          // the user's function
  kLearning,          // the most clauses and recent conflicts, less the rank; it goes with clause learning
  kLookahead,         // the most clauses shortened by a trial of either value
};

// A component as a callback sees it. Edges hold positions in `variables`.
struct ComponentView {
  std::vector<Var> variables;
  std::vector<uint32_t> value_start{0}, values, edge_start{0}, edge_members;
  std::vector<float> edge_weights;

  HypergraphView graph() const { return {static_cast<uint32_t>(variables.size()), edge_start, edge_members}; }
};

struct Heuristic {
  Rule rule;
  std::vector<int32_t> ranks;
  // Besides the variables of the least rank, this many of the next ranks are candidates too.
  uint32_t widen = 0;
  std::function<Var(const ComponentView&)> callback;

  bool has_ranks() const { return uses_blocks() || rule == Rule::kEagerDynamicRank; }
  bool uses_blocks() const { return rule == Rule::kRank || rule == Rule::kDynamicRank; }
};

class Branching {
 public:
  Branching(const Heuristic& heuristic, const Layout& layout, Solver& solver)
      : heuristic_(heuristic),
        layout_(layout),
        solver_(solver),
        ranks_(heuristic.ranks, heuristic.rule == Rule::kEagerDynamicRank ? 1 : 2.5),
        position_(solver.domains().variable_count()) {}

  bool should_redecompose(size_t item_count, uint64_t expected_work) const;
  // The candidates are a component's variables of the diagram, if it has any, and otherwise all.
  void find_candidates(std::span<const Var> variables);
  // Each of these chooses among them. `depth` is that of the frame to be opened.
  Var choose(std::span<const ItemId> items, size_t depth, bool redecompose);
  Var most_active(std::span<const ItemId> items, std::span<const float> activities);
  Var best_scored(std::span<const float> scores) const;
  double decomposition_gain() const { return ranks_.mean_gain(); }

 private:
  void describe(std::span<const ItemId> items);
  void keep_least_ranks();
  void keep_most_central();
  Var least_dom_wdeg();
  Var ask();

  const Heuristic& heuristic_;
  const Layout& layout_;
  Solver& solver_;
  DynamicRanks ranks_;
  std::vector<Var> candidates_, linked_;
  std::vector<uint32_t> position_;
  std::vector<float> degree_;
  Key unused_key_;
  ComponentView view_;
  Betweenness betweenness_;
  // The positions of the most central candidates, by a hash of the graph. A collision is harmless.
  std::unordered_map<uint64_t, std::vector<uint32_t>> most_central_;
};

}  // namespace mddg::compiler
