// The top-down search: Algorithm 1 of cn2mddg (Koriche, Lagniez, Marquis and Thomas).
//
// It differs from the paper in three ways. The recursion is on an explicit stack, so that it can be of any
// depth and can pause. Each component is cached, and not only the whole network. And the satisfiability check
// runs only once a branch has cost some work without showing a solution. On Boolean clauses, a plan may
// instead ask a SAT solver before every branch (learning.hpp), or look ahead (lookahead.hpp).
//
// search.cpp has the algorithm, and the other search_*.cpp files have one concern each that it calls on.
#pragma once

#include "compiler/sat/native/oracle.hpp"
#include "compiler/topdown/native/branching.hpp"
#include "compiler/topdown/native/cache.hpp"
#include "compiler/topdown/native/learning.hpp"
#include "compiler/topdown/native/lookahead.hpp"

namespace mddg::compiler {

// What the workers of one compilation share. Each worker is a thread that runs the whole search, taking
// values and components in an order of its own, and finds the others' results in the cache. The first to
// finish ends the search for all.
struct Compilation {
  Compilation(Solver& root, NodeStore& store, std::span<const int32_t> order, Heuristic heuristic,
              bool use_cache, bool remove_universal);
  // Makes the tables safe for several threads. Call it while no thread is searching.
  void share();

  const Solver& root;
  NodeStore& store;
  const Heuristic heuristic;
  const Layout layout;
  const bool use_cache;
  bool is_shared = false;
  ComponentCache cache;
  std::atomic<NodeId> answer{kNoNode};
};

class Search {
 public:
  // `worker` tells the threads apart. `patience` is the least work that a branch may cost before the
  // satisfiability check looks at it.
  Search(Compilation& compilation, Ticker& ticker, uint32_t worker, uint64_t patience);

  // Searches for about `budget` more units of work. True once the compilation has its answer.
  bool advance(uint64_t budget);

  // These may be read during a tick, and after a tick has thrown.
  double decomposition_gain() const { return branching_.decomposition_gain(); }
  uint64_t cache_hits() const { return cache_hits_; }
  uint64_t conflicts() const { return solver_.conflicts(); }
  double share_done() const;
  LowerBound lower_bound() const;
  size_t bytes() const;

 private:
  friend class PartSearch;  // starts the search below a cube, and reads its stack

  // A frame is one call of the paper's recursion: a decision on one component, and the branch under the value
  // being tried. The first frame is for the whole network, and has no variable and one branch. Frames keep
  // their lists on shared stacks, and each `first_` is where this frame's list begins.
  struct Frame {
    Component component;
    Var var;
    size_t slot;  // where the result goes, among the children of the parent's branch
    size_t first_value, first_edge;
    uint32_t value_count;
    LowerBound count;  // the solutions of the finished branches

    LowerBound last_count{};  // the solutions of the last of them
    bool is_redecomposed = false, is_published = false, has_branch = false;
    Val value = kNoVal;
    size_t first_implied = 0, first_child = 0, first_pending = 0;
    double pending_effort = 0;  // the sum of `effort_of` over the components that the cache lacked
    Splitter::Mark mark{};
    uint64_t birth_work = 0, start_work = 0;  // when the frame began, and when its branch did
    uint64_t expected_work = 0;               // what one branch is expected to cost
  };
  // A component of a branch that was not in the cache, and waits for its frame.
  struct Pending {
    Component component;
    size_t slot;
    Choice choice;  // another worker's, if one is known to be at work on the component
  };

  // search.cpp: the algorithm.
  void step();
  void try_value(Frame& frame, Val a);
  bool begin_branch(Frame& frame, const Splitter::Parts& parts);
  void finish_branch(Frame& frame);
  void finish_decision(Frame& frame);

  // search_stack.cpp: the stacks, and the look-ups in the cache.
  void begin_root();
  Choice choose_variable(const Pending& next);
  void push_frame(const Pending& next, Choice choice);
  Val take_value(Frame& frame);
  void repeat_last_edge(Frame& frame, Val a);
  size_t record_fixed_and_free(Frame& frame, const Splitter::Parts& parts);
  bool look_up(Frame& frame, const Component& component, size_t slot);
  void add_edge(Frame& frame, diagram::Branch branch);
  void drop_branch(Frame& frame);
  void return_to_parent(Result result);
  void unwind_to(size_t depth);
  void finish(NodeId root);
  uint64_t expected_work(const Component& component) const;
  // How many components the branch at `depth` has not yet begun.
  size_t waiting(size_t depth) const {
    const bool is_top = depth + 1 == frames_.size() || !frames_[depth + 1].has_branch;
    return (is_top ? pending_.size() : frames_[depth + 1].first_pending) - frames_[depth].first_pending;
  }
  // Estimates of work take a component to cost the cube of its size.
  static double effort_of(const Component& component) {
    const double size = component.item_count;
    return size * size * size;
  }

  // search_threads.cpp: how workers keep out of each other's way, and yet share their results.
  void order_values(const Frame& frame);
  void order_components(const Frame& frame);
  void publish_choices();

  // search_checks.cpp: line 3, the satisfiability check.
  void check_satisfiability();
  void try_value_with_learning(Frame& frame);
  void cut_back(bool is_refuted);
  size_t first_unproven() const;

  Compilation& shared_;
  const Model& model_;
  Solver solver_;
  Splitter splitter_;
  Branching branching_;
  ResultBuilder builder_;
  const uint32_t worker_;
  uint64_t cache_hits_ = 0, next_publication_ = 0;

  std::vector<Frame> frames_;
  std::vector<Val> values_;  // still to try, the next one last
  std::vector<Edge> edges_;
  Key implied_;
  std::vector<Result> children_;  // each is kFalse until it is compiled
  std::vector<Pending> pending_;

  // Either of these takes the place of the oracle.
  std::optional<Learning> learning_;
  std::optional<Lookahead> lookahead_;
  std::unique_ptr<Oracle> oracle_;
  size_t proven_ = 0;  // the oracle has shown that the branches of the first `proven_` frames have a solution
  const uint64_t least_patience_;
  uint64_t patience_, last_check_ = 0, next_check_ = 0;
};

}  // namespace mddg::compiler
