// Dynamic programming on a pseudo tree, into a node store.
//
// A state is what is left of the constraints that cross into a subtree. Going down, each layer's states are
// expanded by each value of its variable, and equal states merge. Going up, each state becomes a node. On a
// path this is the frontier method of Graphillion and TdZdd. A move costs only as much as the constraints on
// one variable, where a decision of the top-down search costs as much as its whole component.
#pragma once

#include <deque>

#include "compiler/dp/native/building.hpp"

namespace mddg::compiler::dp {

class Programme {
 public:
  // `estimates` has the expected moves of each variable's layer.
  Programme(Network& network, std::vector<Var> order, std::vector<double> estimates,
            diagram::NodeStore& store, uint32_t threads, Ticker& ticker);

  Programme(const Programme&) = delete;

  // Works for about `budget` more units. Returns the root once there is one.
  std::optional<NodeId> advance(uint64_t budget);

  // These may be read during a tick.
  // The work that is still to do, if the estimates stay as far from the truth as they have been so far.
  double forecast() const;
  size_t bytes() const { return waiting_bytes_ + (stack_.empty() ? 0 : stack_.back().expansion.bytes()); }

 private:
  // A layer on the path from the root. Its children are compiled one after another, each with its whole
  // subtree.
  struct Frame {
    Frame(const Layers& layers, const Layer& layer, TupleSet states, Flags is_needless,
          const Domains& domains, Ticker& ticker)
        : layer(layer),
          expansion(layers, layer, std::move(states), std::move(is_needless), domains, ticker) {}

    const Layer& layer;
    Expansion expansion;
    std::vector<Outcomes> children;
    Flags has_failed;  // for each move, in a child so far; empty while none has
    std::optional<Building> building;
    size_t bytes = 0;  // while it waits for a child
  };

  void step();
  void expand(Frame& frame);
  void enter_next_child(Frame& frame);
  void enter(uint32_t layer, TupleSet states, Flags is_needless = {});
  void leave();
  void begin_next_tree();

  Network& network_;
  const std::vector<Var> order_;
  const std::vector<double> estimates_;
  Ticker& ticker_;
  std::vector<diagram::NodeBuilder> builders_;
  std::optional<Layers> layers_;
  std::deque<Frame> stack_;
  Outcomes trees_;
  std::optional<NodeId> root_;
  size_t waiting_bytes_ = 0;
  // In moves: all that were estimated, the part of those that is behind, those tried, and those not yet
  // built.
  double estimated_ = 0, estimated_behind_ = 0, tried_ = 0, unbuilt_ = 0;
};

}  // namespace mddg::compiler::dp
