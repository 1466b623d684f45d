// The stacks behind the search, which hold what the paper's recursion keeps in local variables.
#include "compiler/topdown/native/search.hpp"

namespace mddg::compiler {

// The eager rule is only tried once another search has run long, so it expects this much work from the start.
constexpr uint64_t kLongSearch = 10'000'000'000;

Compilation::Compilation(Solver& root, NodeStore& store, std::span<const int32_t> order, Heuristic chosen,
                         bool use_cache, bool remove_universal)
    : root(root),
      store(store),
      heuristic(std::move(chosen)),
      layout(root, order, heuristic.uses_blocks(), remove_universal),
      use_cache(use_cache) {
  require(store.value_start == root.model().value_start(), "the store has other variables");
  require(!(heuristic.has_ranks() || heuristic.rule == Rule::kLearning) ||
              heuristic.ranks.size() == root.model().variable_count(),
          "each variable has a rank");
  require(heuristic.rule != Rule::kCallback || heuristic.callback, "the heuristic lacks its callback");
}

Search::Search(Compilation& compilation, Ticker& ticker, uint32_t worker, uint64_t patience)
    : shared_(compilation),
      model_(compilation.root.model()),
      solver_(compilation.root, ticker),
      splitter_(compilation.layout, solver_),
      branching_(compilation.heuristic, compilation.layout, solver_),
      builder_(model_, compilation.store),
      worker_(worker),
      least_patience_(patience),
      patience_(patience) {
  const Rule rule = compilation.heuristic.rule;
  if (rule == Rule::kLearning) learning_.emplace(compilation.layout, compilation.root, solver_);
  if (rule == Rule::kLookahead) lookahead_.emplace(compilation.layout, solver_);
  // Each of these finds the branches that fail in its own way, and needs no satisfiability check.
  if (learning_ || lookahead_) next_check_ = std::numeric_limits<uint64_t>::max();
}

void Search::begin_root() {
  if (learning_) {
    const std::optional<bool> is_satisfiable = learning_->is_satisfiable();
    if (is_satisfiable == false) finish(kFalse);
    if (is_satisfiable != true) return;
    proven_ = 1;
  }
  Frame& root = frames_.emplace_back(Frame{{}, kNoVar, 0, 0, 0, 1, {}});
  root.start_work = solver_.ticker().work();
  root.expected_work = shared_.heuristic.rule == Rule::kEagerDynamicRank ? kLongSearch : 0;
  if (!solver_.is_consistent() || !begin_branch(root, splitter_.split_root())) finish(kFalse);
}

// The share of the innermost branch's work that falls to one of its components.
uint64_t Search::expected_work(const Component& component) const {
  const Frame& parent = frames_.back();
  return static_cast<uint64_t>(parent.expected_work * (effort_of(component) / parent.pending_effort));
}

// If another worker has chosen, its variable is taken. The heuristic still runs, to update the ranks.
Choice Search::choose_variable(const Pending& next) {
  const bool is_given = next.choice.var != kNoVar;
  const bool redecompose =
      is_given ? next.choice.is_redecomposed
               : branching_.should_redecompose(next.component.item_count, expected_work(next.component));
  const std::span<const ItemId> items = splitter_.items(next.component);
  branching_.find_candidates(splitter_.variables(next.component));
  const Var own = learning_    ? branching_.most_active(items, learning_->activities())
                  : lookahead_ ? branching_.best_scored(lookahead_->examine(items, frames_.size()))
                               : branching_.choose(items, frames_.size(), redecompose);
  return {is_given ? next.choice.var : own, redecompose};
}

void Search::push_frame(const Pending& next, Choice choice) {
  const uint32_t size = solver_.domains().size(choice.var);
  assert(size > 1);
  Frame frame{next.component, choice.var, next.slot, values_.size(), edges_.size(), size, {}};
  frame.is_redecomposed = choice.is_redecomposed;
  frame.birth_work = solver_.ticker().work();
  frame.expected_work = expected_work(next.component) / size;
  frames_.push_back(frame);
  pending_.pop_back();
  solver_.domains().for_each_value(choice.var, [&](Val a) { values_.push_back(a); });
  order_values(frame);
}

Val Search::take_value(Frame& frame) {
  const uint64_t now = solver_.ticker().work();
  if (frame.start_work) frame.expected_work = std::max(frame.expected_work, now - frame.start_work);
  frame.start_work = now;
  frame.last_count = {};
  frame.mark = splitter_.mark();
  frame.value = values_.back();
  values_.pop_back();
  return frame.value;
}

// A value that is interchangeable with the last one gets the same edge, or fails as that one did.
void Search::repeat_last_edge(Frame& frame, Val a) {
  frame.value = a;
  values_.pop_back();
  solver_.ticker().spend(2);
  if (!frame.last_count.mantissa) return;
  edges_.push_back({model_.literal(frame.var, a), edges_.back().branch});
  frame.count = frame.count + frame.last_count;
}

// Opens a branch with the variables that need no search. Returns the slot of its first component.
size_t Search::record_fixed_and_free(Frame& frame, const Splitter::Parts& parts) {
  frame.first_implied = implied_.size();
  frame.first_child = children_.size();
  frame.first_pending = pending_.size();
  frame.pending_effort = 0;
  // Every child has its slot before the branch begins, so the lower bound holds if memory runs out midway.
  size_t slot = frame.first_child;
  const size_t free_count = std::ranges::count_if(parts.free, [&](Var x) { return model_.in_diagram(x); });
  children_.resize(slot + free_count + parts.components.size());
  frame.has_branch = true;
  for (const Component& component : parts.components) shared_.cache.prefetch(component.hash);
  for (Var x : parts.fixed) {
    if (x != frame.var && model_.in_diagram(x))
      implied_.push_back(model_.literal(x, solver_.domains().first(x)));
  }
  for (Var x : parts.free) {
    if (model_.in_diagram(x)) children_[slot++] = builder_.free_variable(solver_.domains(), x);
  }
  return slot;
}

// Takes a component's result from the cache, or leaves it pending. False if it is known to have no solution.
bool Search::look_up(Frame& frame, const Component& component, size_t slot) {
  // In a branch that has a solution, nothing is left to ask of a component that is wholly projected away.
  auto is_in_diagram = [&](Var x) { return model_.in_diagram(x); };
  if (learning_ && std::ranges::none_of(splitter_.variables(component), is_in_diagram))
    return children_[slot] = {kTrue, {1, 0}}, true;
  Choice choice;
  if (const auto known = shared_.cache.find(splitter_.key(component), component.hash, &choice)) {
    ++cache_hits_;
    children_[slot] = *known;
    return known->node != kFalse;
  }
  pending_.push_back({component, slot, choice});
  frame.pending_effort += effort_of(component);
  return true;
}

void Search::add_edge(Frame& frame, diagram::Branch branch) {
  edges_.push_back({model_.literal(frame.var, frame.value), branch});
  frame.last_count = {1, 0};
  for (const Result& child : std::span(children_).subspan(frame.first_child))
    frame.last_count = frame.last_count * child.count;
  frame.count = frame.count + frame.last_count;
  drop_branch(frame);
  // A component that is wholly projected away only has to be satisfiable, so one value is enough.
  if (!model_.in_diagram(frame.var)) values_.resize(frame.first_value);
}

// Undoes the innermost branch. For the root's one branch, that means that there is no solution.
void Search::drop_branch(Frame& frame) {
  assert(&frame == &frames_.back() && frame.has_branch);
  if (frame.var == kNoVar) return finish(kFalse);
  frame.has_branch = false;
  implied_.resize(frame.first_implied);
  children_.resize(frame.first_child);
  pending_.resize(frame.first_pending);
  splitter_.release(frame.mark);
  solver_.backtrack();
  proven_ = std::min(proven_, frames_.size() - 1);
}

void Search::return_to_parent(Result result) {
  children_[frames_.back().slot] = result;
  edges_.resize(frames_.back().first_edge);
  frames_.pop_back();
  if (result.node == kFalse) drop_branch(frames_.back());
  solver_.ticker().spend(30);
}

// Gives up the frames that are deeper than `depth`.
void Search::unwind_to(size_t depth) {
  for (; frames_.size() > depth + 1; frames_.pop_back()) {
    if (frames_.back().has_branch) drop_branch(frames_.back());
    values_.resize(frames_.back().first_value);
    edges_.resize(frames_.back().first_edge);
  }
}

void Search::finish(NodeId root) {
  NodeId none = kNoNode;
  shared_.answer.compare_exchange_strong(none, root);
}

size_t Search::bytes() const {
  const size_t stacks = values_.size() * sizeof(Val) + edges_.size() * sizeof(Edge) +
                        children_.size() * sizeof(Result) + implied_.size() * sizeof(Literal);
  return stacks + solver_.domains().bytes() + splitter_.bytes() + (oracle_ ? oracle_->bytes() : 0) +
         (learning_ ? learning_->bytes() : 0);
}

}  // namespace mddg::compiler
