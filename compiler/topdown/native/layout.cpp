#include "compiler/topdown/native/layout.hpp"

namespace mddg::compiler {
namespace {

constexpr uint32_t kWidestContext = 64;
constexpr uint64_t kContextBudget = 30'000'000;

// The parent of each variable in the elimination tree, or n for a root, by Liu's algorithm. `deepest[k]` is
// the last variable of constraint k in the order.
Key elimination_tree(uint32_t n, std::span<const int32_t> order, const Buckets& constraints_on,
                     Words deepest) {
  Key parent(n, n), ancestor(n, n);
  for (size_t k = order.size(); k-- > 0;) {
    const Var x = Var(order[k]);
    for (uint32_t constraint : constraints_on[x]) {
      for (uint32_t y = deepest[constraint]; y != x;) {
        const uint32_t next = std::exchange(ancestor[y], x);
        if (next == n) parent[y] = x;
        y = next == n ? x : next;
      }
    }
  }
  return parent;
}

// For each variable, those above it that share a constraint with its subtree. A list stops growing once it is
// too long for a block. The result is empty if finding them all would take long.
std::vector<std::vector<Var>> contexts_of(Words parent, const Buckets& constraints_on, Words deepest) {
  std::vector<std::vector<Var>> contexts(parent.size());
  Key last_added(parent.size(), kNone);
  uint64_t steps = 0;
  for (Var x{}; x < parent.size(); ++x) {
    for (uint32_t constraint : constraints_on[x]) {
      for (uint32_t y = deepest[constraint]; y != x && std::exchange(last_added[y], x) != x;
           y = parent[y], ++steps) {
        if (contexts[y].size() <= kWidestContext) contexts[y].push_back(x);
      }
    }
    if (steps > kContextBudget) return {};
  }
  return contexts;
}

}  // namespace

// An item names first the variable that is first in the order. The splitter joins the others to that one's
// set, which is likely the largest, and so its union-find stays shallow.
Item Layout::item_of(const Model& model, ConstraintId c, Words position) {
  auto pair = [&](Item::Kind kind, Var x, Var y) {
    return position[x] < position[y] ? Item{kind, x, y, c} : Item{kind, y, x, c};
  };
  if (c < model.first_propagator())
    return pair(remove_universal_ ? Item::kBinary : Item::kPair, model.binaries()[c].x,
                model.binaries()[c].y);
  if (c < model.first_clause() || !remove_universal_)
    return {Item::kPropagator, c - model.first_propagator(), 0, c};
  const std::span<const ClauseLiteral> clause = model.clauses()[c - model.first_clause()];
  auto is_boolean = [&](const ClauseLiteral& literal) { return model.domains().size(literal.var) <= 2; };
  if (clause.size() == 2 && std::ranges::all_of(clause, is_boolean))
    return pair(Item::kPair, clause[0].var, clause[1].var);
  const auto begin = static_cast<uint32_t>(literals_.size());
  literals_.insert(literals_.end(), clause.begin(), clause.end());
  std::ranges::sort(literals_.begin() + begin, literals_.end(), {},
                    [&](const ClauseLiteral& literal) { return position[literal.var]; });
  return {Item::kClause, begin, static_cast<uint32_t>(literals_.size()), c};
}

Layout::Layout(Solver& root, std::span<const int32_t> order, bool use_blocks, bool remove_universal)
    : remove_universal_(remove_universal) {
  const Model& model = root.model();
  const uint32_t n = model.variable_count();
  require(root.domains().level() == 0, "a layout is made at the root");
  std::vector<uint32_t> position(n, kNone);
  for (uint32_t k = 0; k < order.size(); ++k) {
    require(static_cast<uint32_t>(order[k]) < n && position[order[k]] == kNone,
            "an order repeats a variable");
    position[order[k]] = k;
  }
  for (Var x{}; x < n; ++x) root_size_.push_back(root.domains().size(x));

  const OpenConstraints open(root, remove_universal);
  const uint32_t m = static_cast<uint32_t>(open.ids.size());
  Key deepest(m);
  for (uint32_t k = 0; k < m; ++k)
    deepest[k] = std::ranges::max(open.graph().edge(k), {}, [&](uint32_t x) { return position[x]; });
  const Buckets constraints_on(n, [&](auto add) {
    for (uint32_t k = 0; k < m; ++k) {
      for (uint32_t x : open.graph().edge(k)) {
        require((position[x] == kNone) == (position[deepest[k]] == kNone),
                "an order leaves out part of a constraint");
        if (position[x] != kNone) add(x, k);
      }
    }
  });
  const Buckets ending_at(n, [&](auto add) {
    for (uint32_t k = 0; k < m; ++k) add(deepest[k], k);
  });
  const Key parent = elimination_tree(n, order, constraints_on, deepest);
  const Buckets children(n + 1, [&](auto add) {
    for (uint32_t x : order) add(parent[x], x);
  });
  const auto contexts =
      use_blocks ? contexts_of(parent, constraints_on, deepest) : std::vector<std::vector<Var>>{};

  std::vector<uint32_t> weight(n + 1);
  std::vector<uint8_t> has_diagram_variable(n + 1);
  for (size_t k = order.size(); k-- > 0;) {
    const Var x = Var(order[k]);
    weight[parent[x]] += weight[x] += 1 + static_cast<uint32_t>(ending_at[x].size());
    has_diagram_variable[parent[x]] |= has_diagram_variable[x] |= model.in_diagram(x);
  }
  // A block must save work, and must not hide a component's only variables that are in the diagram.
  auto is_block = [&](Var x) {
    if (contexts.empty() || contexts[x].empty() || contexts[x].size() > kWidestContext) return false;
    if (2 * weight[x] < contexts[x].size() + 6) return false;
    return !has_diagram_variable[x] ||
           std::ranges::any_of(contexts[x], [&](Var y) { return model.in_diagram(y); });
  };

  struct Visit {
    Words children;
    ItemId block;
  };
  for (std::vector<Visit> path{{children[n], kNone}}; !path.empty();) {
    Visit& visit = path.back();
    if (visit.children.empty()) {
      if (visit.block != kNone) items_[visit.block].id = static_cast<ItemId>(items_.size());
      path.pop_back();
      continue;
    }
    const Var x = Var(visit.children.front());
    visit.children = visit.children.subspan(1);
    path.push_back({children[x], is_block(x) ? static_cast<ItemId>(items_.size()) : kNone});
    if (path.back().block != kNone) {
      const uint32_t begin = static_cast<uint32_t>(context_.size());
      context_.insert(context_.end(), contexts[x].begin(), contexts[x].end());
      items_.push_back({Item::kBlock, begin, static_cast<uint32_t>(context_.size()), 0});
    }
    items_.push_back({Item::kVariable, x, 0, kNone});
    for (uint32_t k : ending_at[x]) items_.push_back(item_of(model, open.ids[k], position));
  }
}

}  // namespace mddg::compiler
