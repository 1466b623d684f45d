#include "heuristics/native/triangulation.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "heuristics/native/elimination_graph.hpp"
#include "heuristics/native/vertex_heap.hpp"
#include "mddg/native/random.hpp"

namespace mddg::trees {
namespace {

constexpr uint64_t kFillWork = 40'000'000, kDegreeWork = 40'000'000;
// Allowed on top for each vertex, so that a large graph of small width is never cut short.
constexpr uint64_t kWorkPerVertex = 400;
constexpr uint64_t kWorkPerTick = 2'000'000;

std::vector<uint8_t> vertex_weights(Words sizes, Rule rule) {
  std::vector<uint8_t> weights(sizes.size(), 1);
  if (rule != Rule::kWeightedMinFill) return weights;
  uint8_t divisor = 0;
  for (size_t v = 0; v < sizes.size(); ++v) {
    weights[v] = static_cast<uint8_t>(std::clamp(std::round(2 * std::log2(sizes[v] + 0.01)), 1.0, 31.0));
    divisor = std::gcd(divisor, weights[v]);
  }
  for (uint8_t& weight : weights) weight /= divisor;
  return weights;
}

// The vertices that the heap still holds, and those of the edges that were too long to be in the graph.
void append_rest(const EliminationGraph& graph, const VertexHeap& heap, std::vector<Vertex>& order) {
  const size_t done = order.size();
  for (Vertex v = 0; v < graph.vertex_count(); ++v)
    if (heap.contains(v) || graph.long_edges(v)) order.push_back(v);
  std::ranges::stable_sort(std::span(order).subspan(done), {},
                           [&](Vertex v) { return std::pair(graph.long_edges(v), graph.degree(v)); });
}

std::vector<Vertex> greedy_order(EliminationGraph& graph, uint64_t seed, uint64_t work_limit,
                                 const std::function<void()>& tick) {
  VertexHeap heap(graph.vertex_count());
  const auto update = [&](Vertex v) {
    const auto degree = static_cast<uint64_t>(graph.degree(v));
    // Half of the seeds still prefer the lower degree among equal fills.
    const uint64_t tie = !seed      ? degree << 32 | v
                         : seed & 1 ? degree << 32 | scramble(seed + v) >> 32
                                    : scramble(seed + v);
    heap.set(v, {graph.knows_fill() ? graph.fill(v) : graph.degree(v), tie});
  };
  for (Vertex v = 0; v < graph.vertex_count(); ++v)
    if (!graph.long_edges(v)) update(v);

  std::vector<Vertex> order;
  order.reserve(graph.vertex_count());
  uint64_t last_tick = graph.work();
  while (!heap.empty() && graph.work() < work_limit) {
    if (graph.work() - last_tick > kWorkPerTick) tick(), last_tick = graph.work();
    const bool knew_fill = graph.knows_fill();
    graph.eliminate(heap.least());
    for (Vertex v : graph.removed()) heap.erase(v), order.push_back(v);
    for (Vertex v : graph.changed())
      if (heap.contains(v)) update(v);
    if (knew_fill == graph.knows_fill()) continue;
    for (Vertex v = 0; v < graph.vertex_count(); ++v)
      if (heap.contains(v)) update(v);
  }
  append_rest(graph, heap, order);
  return order;
}

// Visits next the vertex with the most visited neighbours, and eliminates in the reverse order.
std::vector<Vertex> cardinality_order(const EliminationGraph& graph, uint64_t seed, uint64_t& work) {
  VertexHeap heap(graph.vertex_count());
  std::vector<int64_t> visited_around(graph.vertex_count());
  const auto update = [&](Vertex v) { heap.set(v, {-visited_around[v], seed ? scramble(seed + v) : v}); };
  const uint64_t work_limit = work + 2 * kDegreeWork + kWorkPerVertex * graph.vertex_count();
  const auto visit = [&](Vertex v) {
    for (const Block& block : graph.neighbours(v)) {
      if (work > work_limit) return;
      block.for_each([&](Vertex u) {
        work += 4;
        if (heap.contains(u)) ++visited_around[u], update(u);
      });
    }
  };
  for (Vertex v = 0; v < graph.vertex_count(); ++v)
    if (!graph.long_edges(v)) update(v);
  for (Vertex v = 0; v < graph.vertex_count(); ++v)
    if (graph.long_edges(v)) visit(v);
  std::vector<Vertex> order;
  while (!heap.empty()) {
    order.push_back(heap.least());
    heap.erase(order.back());
    visit(order.back());
  }
  std::ranges::reverse(order);
  append_rest(graph, heap, order);
  return order;
}

}  // namespace

ClusterTree triangulate(const HypergraphView& graph, Words sizes, Rule rule, uint64_t seed,
                        uint64_t restart_work, const std::function<void()>& tick) {
  EliminationGraph initial(graph, vertex_weights(sizes, rule));
  const uint64_t allowance = initial.work() + kWorkPerVertex * graph.vertex_count;
  const uint64_t work_limit = allowance + kFillWork + kDegreeWork;
  if (rule == Rule::kMinFill || rule == Rule::kWeightedMinFill) initial.track_fill(allowance + kFillWork);

  uint64_t work = 0;
  const auto pass = [&](EliminationGraph left, uint64_t ties) {
    const uint64_t before = left.work();
    const auto order = rule == Rule::kMaxCardinality ? cardinality_order(left, ties, work)
                                                     : greedy_order(left, ties, work_limit, tick);
    ClusterTree tree = clique_tree(graph, order);
    work +=
        left.work() - before + 4 * graph.members.size() + 16 * tree.members.size() + 64 * order.size() + 500;
    return tree;
  };
  if (!restart_work) return pass(std::move(initial), scramble(seed));

  ClusterTree best = pass(initial, scramble(seed));
  double best_cost = cost(best, sizes);
  // A restart is begun only if one as long as the first pass would fit.
  uint64_t restarts = 0;
  while (work <= restart_work) {
    ClusterTree tree = pass(initial, scramble(scramble(seed) + ++restarts));
    if (const double found = cost(tree, sizes); found < best_cost - 1e-9)
      best = std::move(tree), best_cost = found;
  }
  return best;
}

}  // namespace mddg::trees
