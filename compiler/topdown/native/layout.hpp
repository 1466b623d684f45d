// The variables and open constraints of a network as one list of items. A component is a sublist of it.
//
// Splitting a component visits all its items, which would make each decision on a long chain cost as much as
// the whole chain. So the list follows the elimination tree of the branching order, in preorder, with each
// constraint just after its deepest variable, and a subtree can stand as a single item: a *block*. The
// block's *context* is the variables outside it that share a constraint with it. As long as none of those has
// lost a value, propagation cannot have reached inside, and the splitter passes over the block unopened.
//
// Keeping a block closed until its whole context is fixed would be up to 5 times faster on some graphical
// models, but up to 30 times slower elsewhere.
#pragma once

#include "compiler/propagation/native/solver.hpp"

namespace mddg::compiler {

using ItemId = uint32_t;

struct Item {
  enum Kind : uint32_t {
    kVariable,    // x
    kPair,        // a constraint on x and y that stays open until one of them is fixed
    kBinary,      // a relation on x and y, which is tested for universality
    kClause,      // `Layout::clause` lies from a to b
    kPropagator,  // a is its number among the propagators; without `remove_universal`, also a clause
    kBlock,       // `Layout::context` lies from a to b; the items inside end before `id`
  };
  Kind kind;
  uint32_t a, b;
  ConstraintId id;

  Var x() const { return Var{a}; }
  Var y() const { return Var{b}; }
};

class Layout {
 public:
  // `order` lists the variables to compile, from the first to be decided: all, or some that share no open
  // constraint with the rest. A heuristic that needs to see whole components goes without blocks.
  Layout(Solver& root, std::span<const int32_t> order, bool use_blocks, bool remove_universal);

  std::span<const Item> items() const { return items_; }
  std::span<const Var> context(const Item& block) const {
    return std::span(context_).subspan(block.a, block.b - block.a);
  }
  std::span<const ClauseLiteral> clause(const Item& item) const {
    return {literals_.data() + item.a, literals_.data() + item.b};
  }
  // Sets `linked` to the variables that a block or a constraint joins. `scratch` is overwritten.
  void find_linked(Solver& solver, const Item& item, std::vector<Var>& linked, Key& scratch) const {
    if (item.kind == Item::kBlock) return linked.assign(context(item).begin(), context(item).end());
    linked.clear(), scratch.clear();
    if (item.kind != Item::kVariable) link(solver, item.id, remove_universal_, linked, scratch);
  }
  std::span<const uint32_t> root_sizes() const { return root_size_; }
  bool removes_universal() const { return remove_universal_; }

 private:
  Item item_of(const Model& model, ConstraintId c, Words position);

  std::vector<Item> items_;
  std::vector<ClauseLiteral> literals_;
  std::vector<Var> context_;
  std::vector<uint32_t> root_size_;
  bool remove_universal_;
};

}  // namespace mddg::compiler
