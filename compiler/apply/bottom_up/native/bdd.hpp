// Reduced ordered binary decision diagrams with complemented edges (Brace, Rudell and Bryant, 1990).
//
// Nothing is ever freed: a network whose partial results outgrow the memory is left to the other engines.
#pragma once

#include "mddg/native/ticker.hpp"
#include "mddg/native/types.hpp"

namespace mddg::apply {

class Bdd {
 public:
  // Twice the number of a node, plus 1 for its negation.
  using Function = uint32_t;
  static constexpr Function kAlways = 0, kNever = 1, kUnfinished = kNone;

  Bdd(uint32_t levels, Ticker& ticker) : ticker_(ticker), nodes_{{levels, kAlways, kAlways}} { grow(); }

  // `low` and `high` are on later levels.
  Function node(uint32_t level, Function low, Function high);
  // These give kUnfinished if the ticker's work reaches `deadline` first. They recurse as deep as there are
  // levels.
  Function conjoin(Function f, Function g, uint64_t deadline);
  Function exists(uint32_t quantified, Function f, uint64_t deadline);

  // The constants are at the level after the last variable's.
  uint32_t level(Function f) const { return nodes_[f >> 1].level; }
  // What is left of f once the variable at its level has this value.
  Function branch(Function f, bool value) const {
    return (value ? nodes_[f >> 1].high : nodes_[f >> 1].low) ^ (f & 1);
  }
  size_t functions() const { return 2 * nodes_.size(); }
  size_t bytes() const {
    return sizeof(Node) * nodes_.capacity() + sizeof(uint32_t) * unique_.size() +
           sizeof(Result) * computed_.size();
  }

 private:
  struct Node {
    uint32_t level;
    Function low, high;  // `high` is never a negation
    bool operator==(const Node&) const = default;
  };
  struct Result {
    Function f = kAlways, g = kAlways, result = kAlways;
  };

  Result& cached(Function f, Function g);
  uint32_t& slot_of(const Node& node);
  void grow();

  Ticker& ticker_;
  std::vector<Node> nodes_;
  Key unique_;                    // a hash table of the numbers of the nodes, with 0 for an empty slot
  std::vector<Result> computed_;  // a cache, in which a new result overwrites an old one
};

}  // namespace mddg::apply
