#include "compiler/topdown/native/branching.hpp"

#include "compiler/propagation/native/selection.hpp"

namespace mddg::compiler {
namespace {

// Betweenness is exact while sources times edges stays below this, and sampled beyond.
constexpr size_t kCentralityBudget = 1'000'000;
constexpr size_t kMostMemoised = 200'000;

}  // namespace

bool Branching::should_redecompose(size_t item_count, uint64_t expected_work) const {
  return heuristic_.has_ranks() && heuristic_.rule != Rule::kRank &&
         ranks_.is_due(item_count, expected_work, solver_.ticker());
}

Var Branching::choose(std::span<const ItemId> items, size_t depth, bool redecompose) {
  ranks_.return_to(depth);
  if (redecompose) {
    describe(items);
    if (view_.variables == candidates_ && solver_.model().in_diagram(candidates_[0])) {
      ranks_.redecompose(depth, view_.variables, view_.graph(), solver_.domains(), solver_.ticker());
    }
  }
  if (heuristic_.has_ranks()) {
    keep_least_ranks();
    return select_variable(solver_.domains(), candidates_, [&](Var x) { return solver_.weighted_degree(x); });
  }
  describe(items);
  if (heuristic_.rule == Rule::kCallback && solver_.model().in_diagram(candidates_[0])) return ask();
  if (heuristic_.rule == Rule::kBetweenness && candidates_.size() > 2) keep_most_central();
  return least_dom_wdeg();
}

// VSADS (Sang, Beame and Kautz, 2005), with a bonus from a tree decomposition (Korhonen and Järvisalo, 2021).
Var Branching::most_active(std::span<const ItemId> items, std::span<const float> activities) {
  constexpr float kClausesPerConflict = 4;
  degree_.resize(activities.size());
  for (Var x : candidates_) degree_[x] = kClausesPerConflict * activities[x] - heuristic_.ranks[x] / 16.0f;
  for (ItemId id : items) {
    const Item& item = layout_.items()[id];
    if (item.kind == Item::kPair) ++degree_[item.x()], ++degree_[item.y()];
    if (item.kind != Item::kClause) continue;
    for (const ClauseLiteral& literal : layout_.clause(item)) ++degree_[literal.var];
  }
  solver_.ticker().spend(items.size());
  return best_scored(degree_);
}

Var Branching::best_scored(std::span<const float> scores) const {
  return std::ranges::max(candidates_, {}, [&](Var x) { return scores[x]; });
}

void Branching::find_candidates(std::span<const Var> variables) {
  candidates_.assign(variables.begin(), variables.end());
  auto in_diagram = [&](Var x) { return solver_.model().in_diagram(x); };
  if (std::ranges::any_of(variables, in_diagram)) std::erase_if(candidates_, std::not_fn(in_diagram));
}

// Fills `view_` with the component's hypergraph.
void Branching::describe(std::span<const ItemId> items) {
  view_.variables.clear();
  view_.edge_start.resize(1);
  view_.edge_members.clear();
  view_.edge_weights.clear();
  for (ItemId id : items) {
    const Item& item = layout_.items()[id];
    if (item.kind == Item::kVariable) {
      position_[item.a] = static_cast<uint32_t>(view_.variables.size());
      view_.variables.push_back(item.x());
      continue;
    }
    layout_.find_linked(solver_, item, linked_, unused_key_);
    if (linked_.empty()) continue;
    for (Var x : linked_) view_.edge_members.push_back(position_[x]);
    view_.edge_start.push_back(static_cast<uint32_t>(view_.edge_members.size()));
    view_.edge_weights.push_back(item.kind == Item::kBlock ? 1 : solver_.weight(item.id));
  }
  solver_.ticker().spend(view_.edge_members.size());
}

void Branching::keep_least_ranks() {
  auto rank = [&](Var x) { return ranks_[x]; };
  const int32_t least = rank(std::ranges::min(candidates_, {}, rank));
  if (heuristic_.widen == 0) {
    std::erase_if(candidates_, [&](Var x) { return rank(x) != least; });
    return;
  }
  const size_t count = std::ranges::count(candidates_, least, rank) + size_t{heuristic_.widen};
  if (count >= candidates_.size()) return;
  std::ranges::nth_element(candidates_, candidates_.begin() + count, {},
                           [&](Var x) { return std::pair(rank(x), x); });
  candidates_.resize(count);
}

void Branching::keep_most_central() {
  if (most_central_.size() > kMostMemoised) most_central_.clear();
  const uint64_t hash = mix(mix(hash_of(view_.edge_start), hash_of(view_.edge_members)),
                            hash_of(Key(candidates_.begin(), candidates_.end())));
  std::vector<uint32_t>& best = most_central_[hash];
  if (best.empty() || best.back() >= candidates_.size()) {
    const uint32_t count = static_cast<uint32_t>(view_.variables.size());
    const size_t size = view_.edge_members.size() + count;
    const uint32_t sources = static_cast<uint32_t>(std::min<size_t>(count, 4 + kCentralityBudget / size));
    const std::span<const double> scores = betweenness_.scores(view_.graph(), sources);
    auto score = [&](Var x) { return scores[position_[x]]; };
    const double top = score(std::ranges::max(candidates_, {}, score));
    best.clear();
    for (uint32_t k = 0; k < candidates_.size(); ++k) {
      if (!(score(candidates_[k]) < top * (1 - 1e-9))) best.push_back(k);
    }
    solver_.ticker().spend(sources * size);
  }
  for (size_t k = 0; k < best.size(); ++k) candidates_[k] = candidates_[best[k]];
  candidates_.resize(best.size());
}

Var Branching::least_dom_wdeg() {
  degree_.assign(view_.variables.size(), 0);
  for (size_t e = 0; e < view_.edge_weights.size(); ++e) {
    for (uint32_t k = view_.edge_start[e]; k < view_.edge_start[e + 1]; ++k) {
      degree_[view_.edge_members[k]] += view_.edge_weights[e];
    }
  }
  return select_variable(solver_.domains(), candidates_, [&](Var x) { return degree_[position_[x]]; });
}

Var Branching::ask() {
  view_.value_start.resize(1);
  view_.values.clear();
  for (Var x : view_.variables) {
    solver_.domains().for_each_value(x, [&](Val a) { view_.values.push_back(a); });
    view_.value_start.push_back(static_cast<uint32_t>(view_.values.size()));
  }
  const Var chosen = heuristic_.callback(view_);
  if (chosen == kNoVar) return least_dom_wdeg();
  require(std::ranges::count(candidates_, chosen), "the heuristic chose outside the component");
  return chosen;
}

}  // namespace mddg::compiler
