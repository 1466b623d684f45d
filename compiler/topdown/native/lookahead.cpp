#include "compiler/topdown/native/lookahead.hpp"

#include <cmath>
#include <numeric>

namespace mddg::compiler {
namespace {

// A longer clause seldom propagates, and is left to the search's own solver.
constexpr size_t kLongestClause = 12;
// A clause counts this many times as much as one with a literal more.
constexpr float kPerLiteral = 3.5;
// An implied literal counts a little too, for where all the clauses are binary.
constexpr float kPerImplied = 0.05f;
// The candidates are this many variables, and one in so many more.
constexpr size_t kLeastCandidates = 4, kVariablesPerCandidate = 8;
// The stamp of a literal that is true in every trial.
constexpr uint32_t kForGood = kNone;

}  // namespace

Lookahead::Lookahead(const Layout& layout, Solver& solver)
    : layout_(layout), solver_(solver), number_(solver.domains().variable_count()), scores_(number_.size()) {
  require(is_boolean(solver), "the network is not one of Boolean clauses");
}

std::span<const float> Lookahead::examine(std::span<const ItemId> items, size_t depth) {
  read_clauses(items);
  list_occurrences();
  weigh_literals();
  choose_candidates();
  if (failed_.size() <= depth) failed_.resize(depth + 1);
  failed_[depth].clear();
  auto note_failure = [&](Lit literal) {
    const Var x = variables_[literal >> 1];
    failed_[depth].push_back({x, literal & 1 ? solver_.domains().last(x) : solver_.domains().first(x)});
  };

  stamps_.assign(2 * variables_.size(), 0);
  stamps_[kAlways] = kForGood;
  uint32_t trial = 0;
  // A failure changes what the other candidates imply, so it goes on for a whole round after the last one.
  for (size_t k = 0, left = candidates_.size(); left-- > 0; k = (k + 1) % candidates_.size()) {
    const Lit off = candidates_[k], on = negation(off);
    if (stamps_[off] == kForGood || stamps_[on] == kForGood) continue;
    const std::optional<float> if_off = try_literal(off, ++trial);
    const std::optional<float> if_on = if_off ? try_literal(on, ++trial) : std::nullopt;
    if (if_on) {
      score_of(off) = *if_off * *if_on;
      continue;
    }
    const Lit failed = if_off ? on : off;
    note_failure(failed);
    if (!try_literal(negation(failed), kForGood)) return note_failure(negation(failed)), scores_;
    for (Lit literal : queue_) score_of(literal) = -std::numeric_limits<float>::max();
    left = candidates_.size() - 1;
  }
  return scores_;
}

bool Lookahead::exclude_failed(size_t depth) {
  auto exclude = [&](const Assignment& failed) { return solver_.domains().remove(failed.var, failed.value); };
  return std::ranges::all_of(failed_[depth], exclude) && solver_.propagate();
}

void Lookahead::read_clauses(std::span<const ItemId> items) {
  const Domains& domains = solver_.domains();
  variables_.assign(1, kNoVar);
  literals_.assign(1, kNever);
  for (ItemId id : items) {
    const Item& item = layout_.items()[id];
    if (item.kind == Item::kVariable) {
      number_[item.x()] = static_cast<uint32_t>(variables_.size());
      variables_.push_back(item.x());
      continue;
    }
    const size_t before = literals_.size();
    bool is_satisfied = false;
    // A Boolean network has only clauses, so a constraint's number is that of its clause.
    for (const ClauseLiteral& each : solver_.model().clauses()[item.id]) {
      is_satisfied |= each.is_true(domains);
      const Word domain = domains.word(each.word);
      if (domain & each.mask) literals_.push_back(2 * number_[each.var] + !(domain & -domain & each.mask));
    }
    const bool is_left_out = is_satisfied || literals_.size() - before > kLongestClause;
    is_left_out ? literals_.resize(before) : literals_.push_back(kNever);
  }
  solver_.ticker().spend(items.size() + literals_.size());
}

void Lookahead::list_occurrences() {
  start_.assign(2 * variables_.size() + 1, 0);
  for (Lit literal : literals_) start_[negation(literal)] += literal != kNever;
  std::partial_sum(start_.begin(), start_.end(), start_.begin());
  occurrences_.resize(start_.back());
  for (uint32_t begin = 1, end = 1; begin < literals_.size(); begin = ++end) {
    while (literals_[end] != kNever) ++end;
    const Lit* clause = &literals_[begin];
    for (uint32_t k = 0; k < end - begin; ++k)
      occurrences_[--start_[negation(clause[k])]] = {clause[k == 0], clause[k < 2 ? 2 : 1],
                                                     end - begin > 3 ? begin : 0};
  }
}

// A literal weighs as much as the clauses that it shortens, and a clause as much as the literals that it may
// then imply (Mijnders, de Wilde and Heule, "Symbiosis of search and heuristics for random 3-SAT", 2010).
void Lookahead::weigh_literals() {
  weights_.assign(2 * variables_.size(), 1);
  next_weights_.resize(weights_.size());
  for (int round = 0; round < 2; ++round) {
    weights_[kNever] = kPerLiteral;
    float total = 0;
    for (Lit literal = 2; literal < weights_.size(); ++literal) {
      float weight = 0.1f;
      for (const Occurrence& clause : shortened_by(literal))
        weight += weights_[clause.first] * weights_[clause.second] * (clause.rest ? 1 / kPerLiteral : 1);
      total += next_weights_[literal] = weight;
    }
    const float scale = (weights_.size() - 2) / total;
    for (Lit literal = 2; literal < weights_.size(); ++literal)
      weights_[literal] = scale * next_weights_[literal];
    solver_.ticker().spend(occurrences_.size() / 4);
  }
}

// The others keep a score below that of any candidate.
void Lookahead::choose_candidates() {
  candidates_.clear();
  for (Lit off = 2; off < weights_.size(); off += 2) {
    score_of(off) = -1 / (weights_[off] * weights_[negation(off)]);
    candidates_.push_back(off);
  }
  const size_t count =
      std::min(candidates_.size(), kLeastCandidates + candidates_.size() / kVariablesPerCandidate);
  std::ranges::partial_sort(candidates_, candidates_.begin() + count, {},
                            [&](Lit off) { return std::pair(-score_of(off), off); });
  candidates_.resize(count);
}

// Propagates a literal. Returns the weight of the clauses that it shortens, or nothing if it fails.
std::optional<float> Lookahead::try_literal(Lit literal, uint32_t stamp) {
  auto is_true = [&](Lit other) { return stamps_[other] >= stamp; };
  queue_.assign(1, literal);
  stamps_[literal] = stamp;
  float weight = 0;
  uint64_t work = 0;
  for (size_t next = 0; next < queue_.size(); ++next) {
    weight += kPerImplied * weights_[queue_[next]];
    work += 2 + shortened_by(queue_[next]).size();
    for (const Occurrence& clause : shortened_by(queue_[next])) {
      if (is_true(clause.first) || is_true(clause.second)) continue;
      Lit first = clause.first, second = clause.second;
      if (clause.rest) {
        uint32_t open = 0;
        const Lit* other = &literals_[clause.rest];
        for (first = second = kNever; *other != kNever && !is_true(*other); ++other) {
          if (!is_true(negation(*other))) ++open, second = std::exchange(first, *other);
        }
        if (*other != kNever) continue;
        if (open > 2) {
          weight += std::ldexp(1.0f, 4 - 2 * int(open));
          continue;
        }
      }
      if (is_true(negation(first))) std::swap(first, second);
      if (!is_true(negation(second))) {
        weight += weights_[first] * weights_[second];
      } else if (is_true(negation(first))) {
        return solver_.ticker().spend(work / 2), std::nullopt;
      } else {
        stamps_[first] = stamp, queue_.push_back(first);
      }
    }
  }
  solver_.ticker().spend(work / 2);
  return weight;
}

}  // namespace mddg::compiler
