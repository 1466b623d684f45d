#include "compiler/sat/native/oracle.hpp"

#include "compiler/propagation/native/selection.hpp"

namespace mddg::compiler {
namespace {

constexpr size_t kMostRanked = 1000;
constexpr uint64_t kRestartUnit = 64;
constexpr float kDecay = 0.97f;

// 1, 1, 2, 1, 1, 2, 4, ... from k = 1 (Luby, Sinclair and Zuckerman).
uint64_t luby(uint64_t k) {
  while (!std::has_single_bit(k + 1)) k -= std::bit_floor(k) - 1;
  return (k + 1) / 2;
}

}  // namespace

Oracle::Oracle(const Solver& root, Ticker& ticker)
    : solver_(root, ticker),
      analysis_(solver_),
      is_boolean_(is_boolean(root)),
      phase_(root.domains().variable_count()),
      activity_(phase_.size()),
      is_ranked_(phase_.size()) {}

std::optional<int64_t> Oracle::longest_prefix(std::span<const Assignment> decisions, uint64_t budget) {
  if (!solver_.is_consistent()) return kNoSolution;
  if (!solution_.empty() &&
      std::ranges::all_of(decisions, [&](auto d) { return solution_[d.var] == d.value; })) {
    return decisions.size();
  }
  if (is_boolean_) return ask_boolean(decisions, budget);
  const Domains& domains = solver_.domains();
  const uint64_t start = solver_.ticker().work();
  size_t prefix = decisions.size();
  restart(0);
  while (solver_.is_consistent()) {
    if (solver_.ticker().work() - start > budget) return std::nullopt;
    if (solver_.conflicts() >= next_restart_) {
      next_restart_ = solver_.conflicts() + kRestartUnit * luby(++restarts_);
      restart(clause_use_.size() > most_learnt_ ? 0 : static_cast<uint32_t>(prefix));
      continue;
    }
    Assignment next;
    if (domains.level() < prefix &&
        domains.contains(decisions[domains.level()].var, decisions[domains.level()].value)) {
      next = decisions[domains.level()];
    } else {
      prefix = std::min<size_t>(prefix, domains.level());
      if ((next.var = choose_variable()) == kNoVar) {
        for (Var x{}; x < phase_.size(); ++x) phase_[x] = domains.first(x);
        solver_.ticker().spend(phase_.size());
        solution_ = phase_;
        return prefix;
      }
      next.value = choose_value(next.var);
    }
    if (!solver_.decide(next.var, next.value) && !resolve_conflicts()) solver_.settle_root(false);
  }
  return kNoSolution;
}

std::optional<int64_t> Oracle::ask_boolean(std::span<const Assignment> decisions, uint64_t budget) {
  const Domains& root = solver_.domains();
  if (!boolean_) boolean_.emplace(boolean_solver(solver_, solver_.ticker()));
  const uint64_t start = solver_.ticker().work(), deadline = start + std::min(budget, UINT64_MAX - start);
  Key prefix;
  for (const auto& [x, a] : decisions) {
    if (!root.contains(x, a)) break;
    prefix.push_back(literal_of(root, x, a));
  }
  std::optional<bool> answer;
  while ((answer = boolean_->solve(prefix, deadline)) == false) {
    if (boolean_->is_refuted()) return kNoSolution;
    prefix.resize(boolean_->level());
  }
  if (!answer) return std::nullopt;
  solution_.clear();
  for (Var x{}; x < root.variable_count(); ++x) solution_.push_back(value_in(*boolean_, root, x));
  solver_.ticker().spend(solution_.size() / 4);
  return prefix.size();
}

bool Oracle::resolve_conflicts() {
  const Domains& domains = solver_.domains();
  ranked_are_fixed_ = false;
  next_unranked_ = Var{};
  do {
    for (const Domains::Removal& removal : domains.trail().subspan(domains.trail_start(domains.level()))) {
      if (domains.is_fixed(removal.var)) phase_[removal.var] = domains.first(removal.var);
    }
    if (!analysis_.learn()) return false;
    bump_activities();
  } while (!solver_.propagate());
  if (domains.level() == 0) analysis_.settle_root();
  return true;
}

void Oracle::bump_activities() {
  const Model& model = solver_.model();
  for (Var x : analysis_.variables()) {
    activity_[x] += increment_;
    if (!std::exchange(is_ranked_[x], true)) ranked_.push_back(x);
  }
  clause_use_.resize(solver_.clauses().list().size() - model.clauses().size(), solver_.conflicts());
  for (ConstraintId c : analysis_.reasons()) clause_use_[c - model.constraint_count()] = solver_.conflicts();
  if ((increment_ /= kDecay) < 1e20f) return;
  for (float& activity : activity_) activity = activity < 1e-10f ? 0 : activity * 1e-20f;
  increment_ *= 1e-20f;
}

Var Oracle::choose_variable() {
  const Domains& domains = solver_.domains();
  if (!ranked_are_fixed_) {
    solver_.ticker().spend(ranked_.size() / 4);
    const Var best = select_variable(domains, ranked_, [&](Var x) { return activity_[x]; });
    if (best != kNoVar) return best;
    ranked_are_fixed_ = true;
  }
  while (next_unranked_ < domains.variable_count() && domains.is_fixed(next_unranked_)) ++next_unranked_;
  return next_unranked_ < domains.variable_count() ? next_unranked_ : kNoVar;
}

Val Oracle::choose_value(Var x) const {
  return solver_.domains().contains(x, phase_[x]) ? phase_[x] : solver_.domains().first(x);
}

void Oracle::restart(uint32_t level) {
  while (solver_.domains().level() > level) solver_.backtrack();
  ranked_are_fixed_ = false;
  next_unranked_ = Var{};
  if (ranked_.size() > kMostRanked) {
    std::ranges::sort(ranked_, {}, [&](Var x) { return std::pair(-activity_[x], x); });
    for (; ranked_.size() > kMostRanked; ranked_.pop_back()) is_ranked_[ranked_.back()] = false;
  }
  if (solver_.domains().level() == 0 && clause_use_.size() > most_learnt_) forget_clauses();
}

// Keeps the better half: short clauses, and those lately used.
void Oracle::forget_clauses() {
  const Model& model = solver_.model();
  const ClauseList& all = solver_.clauses().list();
  const uint32_t stated = model.clauses().size();
  std::vector<float> staleness;
  for (uint32_t k = stated; k < all.size(); ++k) {
    const float length = all[k].size();
    staleness.push_back((solver_.conflicts() - clause_use_[k - stated] + 100) * length * length);
  }
  std::vector<float> sorted = staleness;
  std::ranges::nth_element(sorted, sorted.begin() + sorted.size() / 2);

  ClauseList kept;
  std::vector<float> use;
  for (uint32_t k = 0; k < all.size(); ++k) {
    if (k >= stated && staleness[k - stated] >= sorted[sorted.size() / 2]) continue;
    kept.push_back(all[k]);
    if (k >= stated) use.push_back(clause_use_[k - stated]);
  }
  solver_.clauses() = WatchedClauses(std::move(kept), model.first_clause(), model.variable_count());
  solver_.ticker().spend(2 * solver_.clauses().list().size());
  clause_use_ = std::move(use);
  most_learnt_ += 300;
}

}  // namespace mddg::compiler
