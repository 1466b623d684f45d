// A layer for each variable: where the fields lie in its states, and which constraints take a step on it.
#pragma once

#include <optional>

#include "compiler/dp/native/pseudo_tree.hpp"

namespace mddg::compiler::dp {

struct Layer {
  struct Step {
    const Constraint* constraint;
    uint32_t k;
  };
  // The bits of one word of a state that are in use.
  struct KeyWord {
    uint32_t word;
    Word mask;
  };

  Var var;
  Key children;              // layers; small subtrees come first, since their failures spare the large ones
  std::vector<KeyWord> key;  // the fields that come from above, which are all that a table of states keeps
  uint32_t width = 1;        // in words, with the fields that begin here
  std::vector<Step> steps;
  std::vector<Step> bounds;  // the last steps that do nothing but narrow the values to an interval
  std::optional<Field> removed;
};

struct Layers {
  // Prepares the constraints of `network` for `order`, so they serve no other afterwards.
  Layers(Network& network, std::span<const Var> order, Ticker& ticker);

  std::vector<Layer> all;  // in the order
  Key roots;

 private:
  Layers(Network& network, std::span<const Var> order, const PseudoTree& tree, Ticker& ticker);

  Preparation preparation_;  // holds the fields of removed values
};

}  // namespace mddg::compiler::dp
