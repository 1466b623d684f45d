#include "compiler/apply/bottom_up/native/bdd.hpp"

namespace mddg::apply {
namespace {

// A step reads three tables at random, and so takes far longer once they have outgrown the processor's
// caches.
uint64_t work_of_step(size_t nodes) { return nodes < 1'500'000 ? 5 : 20; }

size_t hash_of(uint64_t a, uint64_t b, uint64_t c = 0) {
  return (a * 0x9E3779B97F4A7C15 + b * 0xC2B2AE3D27D4EB4F + c * 0x165667B19E3779F9) >> 32;
}

}  // namespace

Bdd::Function Bdd::conjoin(Function f, Function g, uint64_t deadline) {
  if (f > g) std::swap(f, g);
  if (f == kAlways || f == g) return g;
  if (f == kNever || f == (g ^ 1)) return kNever;
  if (const Result& known = cached(f, g); known.f == f && known.g == g) return known.result;
  if (ticker_.work() >= deadline) return kUnfinished;
  ticker_.spend(work_of_step(nodes_.size()));

  const uint32_t top = std::min(level(f), level(g));
  auto given = [&](Function h, bool value) { return level(h) == top ? branch(h, value) : h; };
  const Function low = conjoin(given(f, false), given(g, false), deadline);
  if (low == kUnfinished) return low;
  const Function high = conjoin(given(f, true), given(g, true), deadline);
  if (high == kUnfinished) return high;
  const Function both = node(top, low, high);
  cached(f, g) = {f, g, both};
  return both;
}

Bdd::Function Bdd::exists(uint32_t quantified, Function f, uint64_t deadline) {
  const uint32_t top = level(f);
  if (top > quantified) return f;
  if (top == quantified) {
    const Function neither = conjoin(branch(f, false) ^ 1, branch(f, true) ^ 1, deadline);
    return neither == kUnfinished ? neither : neither ^ 1;
  }
  const Function tag = ~quantified;  // which is no function
  if (const Result& known = cached(f, tag); known.f == f && known.g == tag) return known.result;
  if (ticker_.work() >= deadline) return kUnfinished;
  ticker_.spend(work_of_step(nodes_.size()));
  const Function low = exists(quantified, branch(f, false), deadline);
  if (low == kUnfinished) return low;
  const Function high = exists(quantified, branch(f, true), deadline);
  if (high == kUnfinished) return high;
  const Function result = node(top, low, high);
  cached(f, tag) = {f, tag, result};
  return result;
}

Bdd::Result& Bdd::cached(Function f, Function g) { return computed_[hash_of(f, g) & (computed_.size() - 1)]; }

Bdd::Function Bdd::node(uint32_t level, Function low, Function high) {
  if (low == high) return low;
  if (2 * nodes_.size() > unique_.size()) grow();
  const uint32_t is_negated = high & 1;
  const Node wanted{level, low ^ is_negated, high ^ is_negated};
  uint32_t& slot = slot_of(wanted);
  if (!slot) {
    nodes_.push_back(wanted);
    slot = static_cast<uint32_t>(nodes_.size() - 1);
  }
  return 2 * slot + is_negated;
}

uint32_t& Bdd::slot_of(const Node& node) {
  for (size_t k = hash_of(node.low, node.high, node.level);; ++k) {
    uint32_t& slot = unique_[k & (unique_.size() - 1)];
    if (!slot || nodes_[slot] == node) return slot;
  }
}

void Bdd::grow() {
  if (unique_.size() >= size_t{1} << 30) throw std::bad_alloc();
  unique_ = Key(std::max<size_t>(4096, 4 * unique_.size()));
  for (uint32_t k = 1; k < nodes_.size(); ++k) {
    size_t place = hash_of(nodes_[k].low, nodes_[k].high, nodes_[k].level);
    while (unique_[place & (unique_.size() - 1)]) ++place;
    unique_[place & (unique_.size() - 1)] = k;
  }
  for (const Result& known : std::exchange(computed_, std::vector<Result>(unique_.size() / 8))) {
    if (known.f != kAlways) cached(known.f, known.g) = known;
  }
}

}  // namespace mddg::apply
