// Splits what is left of a component into connected components, and writes the exact key of each.
//
// This is lines 6 and 7 of Algorithm 1: universal constraints are dropped as the parent's items go by. A key
// lists the component's variables with their domains, its unopened blocks, and the residual of each
// constraint that the domains do not determine.
#pragma once

#include "compiler/topdown/native/layout.hpp"

namespace mddg::compiler {

// A connected component. Its items, its variables and its key are ranges in the splitter's stacks.
struct Component {
  size_t first_item, first_variable, first_key_word;
  uint32_t item_count, variable_count, key_length;
  uint64_t hash;
};

class Splitter {
 public:
  Splitter(const Layout& layout, Solver& solver);

  // The parent's variables, as `split` has sorted them out. This is valid until the next call.
  struct Parts {
    std::vector<Var> fixed;  // those that now have one value
    std::vector<Var> free;   // those that have several values, and no constraint left
    std::vector<Component> components;
  };
  const Parts& split(const Component& parent);
  const Parts& split_root();
  // Whether the domains are those under which `component` was found, so that its key still describes it.
  bool is_intact(const Component& component);

  std::span<const ItemId> items(const Component& c) const {
    return {item_stack_.data() + c.first_item, c.item_count};
  }
  // Those that are not inside a block.
  std::span<const Var> variables(const Component& c) const {
    return {variable_stack_.data() + c.first_variable, c.variable_count};
  }
  Words key(const Component& c) const { return {key_stack_.data() + c.first_key_word, c.key_length}; }

  // Components live on a stack. Releasing a mark frees all that were made after it.
  struct Mark {
    size_t items, variables, key_words;
  };
  Mark mark() const { return top_; }
  void release(Mark mark) { top_ = mark; }
  size_t bytes() const { return 4 * (item_stack_.size() + variable_stack_.size() + key_stack_.size()); }

 private:
  // An item that is still open, one of its variables, and what it adds to the key: nothing (kInDomains), its
  // number (kBare), its number and its domain (kDomain), or its number and its residual.
  struct Live {
    ItemId item;
    Var var;
    uint32_t key;  // kInDomains, kBare, kDomain, or the place in `residuals_` of a length and that many words
  };
  static constexpr uint32_t kInDomains = kNone, kBare = kNone - 1, kDomain = kNone - 2;

  // Neighbouring items that belong to one part.
  struct Run {
    const Live *begin, *end;
    uint32_t next;  // of the same part
  };

  void begin();
  ItemId visit(ItemId id);
  void visit_range(ItemId begin, ItemId end) {
    while (begin < end) begin = visit(begin);
  }
  void visit_clause(ItemId id, const Item& item);
  void visit_propagator(ItemId id, const Item& item);
  void join(std::span<const Var> variables);
  Var find(Var x) {
    // The first two steps are taken blindly: they mostly suffice, and then no branch is mispredicted.
    Var y = leader_[leader_[x]];
    while (leader_[y] != y) y = leader_[y] = leader_[leader_[y]];
    return leader_[x] = y;
  }
  const Parts& finish();
  bool are_parts_independent();
  void emit(uint32_t run);

  const Layout& layout_;
  Solver& solver_;
  const Domains& domains_;
  const Item* items_;
  const uint32_t* root_size_;

  std::vector<Live> live_;
  std::vector<Run> runs_;
  Live* live_end_ = nullptr;
  // Parts are found by union-find, in which `leader_` leads to the variable that stands for a set.
  std::vector<Var> leader_, open_variables_, linked_;
  std::vector<uint8_t> is_joined_;
  std::vector<uint32_t> part_of_, first_run_;
  Key residuals_;
  uint64_t work_ = 0;
  Parts parts_;

  std::vector<ItemId> item_stack_;
  std::vector<Var> variable_stack_;
  Key key_stack_;
  Mark top_{};
};

}  // namespace mddg::compiler
