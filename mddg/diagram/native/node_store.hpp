// The node store, in which every engine and every operation on diagrams builds its nodes.
//
// Nodes are hash-consed: asking for a node that exists gives that one, so equal sub-diagrams are shared
// however they were found. The store knows variables and literals, and nothing of constraints or of search.
#pragma once

#include "mddg/diagram/native/graph.hpp"
#include "mddg/native/interner.hpp"

namespace mddg::diagram {

// An edge of a decision node carries a set of values of the node's variable, and a list of the literals of
// other variables that those values imply.
using SetId = Interner::Ref;
using ListId = Interner::Ref;
inline constexpr ListId kNoList = 0;

// The key of an AND node is kNoVar and its children. That of a decision node is its variable, and then (set,
// list, child) for each edge. Each record has one word of payload, in which a writer keeps its number.
struct NodeStore {
  explicit NodeStore(Key value_start) : value_start(std::move(value_start)) {}

  // Adds a hidden variable after all the others. No other thread may be using the store.
  Var add_variable(uint32_t size) {
    value_start.push_back(value_start.back() + size);
    return Var(value_start.size() - 2);
  }
  // Call before a second thread uses the store.
  void share() { nodes.share(), sets.share(), lists.share(); }
  size_t bytes() { return nodes.bytes() + sets.bytes() + lists.bytes(); }
  // The distance in a node's key from one child to the next, and from the start to the first.
  static uint32_t stride(Words key) { return key[0] == kNoVar ? 1 : 3; }

  // Visits the nodes under `root`, children first, passing over those for which `is_done` holds. A visit must
  // make it hold for its node.
  template <class IsDone, class Visit>
  void for_each_node(NodeId root, IsDone is_done, Visit visit) const {
    struct Step {
      NodeId node;
      uint32_t child;
    };
    std::vector<Step> path;
    if (!is_done(root)) path.push_back({root, 0});
    while (!path.empty()) {
      Step& step = path.back();
      const Words key = nodes.key(step.node);
      for (uint32_t k = stride(key); step.child == 0 && k < key.size(); k += stride(key)) {
        if (key[k] != kTrue) nodes.prefetch_record(key[k]);
        if (key[0] != kNoVar && key[k - 1] != kNoList) lists.prefetch_record(key[k - 1]);
      }
      do step.child += stride(key);
      while (step.child < key.size() && is_done(NodeId{key[step.child]}));
      if (step.child < key.size()) {
        path.push_back({NodeId{key[step.child]}, 0});
      } else {
        visit(step.node, key);
        path.pop_back();
      }
    }
  }

  Key value_start;
  Interner nodes, sets, lists;
};

// What follows a value of a decision: the literals that it implies, and the node for the other variables.
struct Branch {
  ListId implied;
  NodeId child;
  bool operator==(const Branch&) const = default;
};

struct Edge {
  Literal first;  // the least of its values
  Branch branch;
  SetId values = 0;  // all of them, or 0 if there is only `first`
};

// One thread's way to add nodes to a store.
class alignas(64) NodeBuilder {
 public:
  explicit NodeBuilder(NodeStore& store) : store_(store), singletons_(store.value_start.back()) {}

  NodeStore& store() const { return store_; }
  // `literals` are sorted, and of one variable.
  SetId set(Words literals);
  ListId list(Words literals) { return literals.empty() ? kNoList : store_.lists.intern(literals, 1); }

  // These gather the parts of a conjunction, which must be on different variables, until `take_branch`. A
  // node that `is_forced` is dissolved into implied literals and its child.
  void imply(Words literals) { implied_.insert(implied_.end(), literals.begin(), literals.end()); }
  void conjoin(NodeId node, bool is_forced);
  Branch take_branch();

  // Edges with the same branch become one. With no edge, the node is kFalse. Reorders `edges`.
  NodeId decision(Var x, std::span<Edge> edges);
  // These two may not set their last argument until `flush`. For many nodes that is faster, as their look-ups
  // overlap.
  void take_branch_later(Branch& branch);
  void decision_later(Var x, std::span<Edge> edges, NodeId& node);
  void flush();
  // Whether `node` is a decision with a single value.
  bool is_forced(NodeId node) const;
  // A branch as a node. If it has implied literals, the first becomes a decision whose one edge has the rest.
  NodeId node_of(Branch branch);

 private:
  struct Group {
    uint32_t first, last;  // edges
  };
  struct Deferred {
    size_t key_begin, key_end;
    NodeId* node;
  };

  ListId take_implied();
  void defer(size_t key_begin, NodeId& node);
  void append_key(Var x, std::span<Edge> edges);
  void group_by_branch(std::span<const Edge> edges);
  SetId union_of(std::span<const Edge> edges, Group group);

  NodeStore& store_;
  std::vector<SetId> singletons_;  // the set of each literal alone, once it is made
  Key implied_, conjunction_{kNoVar}, key_, literals_;
  std::vector<Group> groups_;
  Key next_in_group_, slots_;
  std::vector<Deferred> deferred_;
  std::vector<uint64_t> hashes_;  // of those
  bool has_dissolved_ = false;
};

}  // namespace mddg::diagram
