#include "compiler/dp/native/ordering.hpp"

#include <queue>
#include <tuple>

#include "mddg/native/random.hpp"

namespace mddg::compiler::dp {
namespace {

// Estimates stop here, far beyond what can be compiled and well within a double.
constexpr double kMostBits = 300;
// The edges that a state costs where states share the tails of a long domain (intervals.hpp).
constexpr double kEdgesPerInterval = 8;
// A longer term has its members' scores renewed only now and then.
constexpr size_t kLongTerm = 40;
// After this much work, which only a dense network takes, a greedy order renews no more scores.
constexpr uint64_t kLeastGreedyWork = 3'000'000, kGreedyWorkPerTerm = 100;

enum Rule { kLeastGrowthOldest, kNearestEnd, kLeastGrowthNewest, kBreadthFirst, kRules };

std::vector<bool> flags_of(std::span<const Var> variables, size_t count) {
  std::vector<bool> flags(count);
  for (Var x : variables) flags.at(x) = true;
  return flags;
}

Terms terms_of(const Network& network, const Scopes& scopes, const std::vector<bool>& is_derived) {
  std::vector<double> bits;
  std::vector<uint8_t> is_follower;
  for (Var x{}; x < network.model.variable_count(); ++x) {
    bits.push_back(std::log2(network.domains.size(x)));
    const Words on = scopes.constraints_on[x];
    is_follower.push_back(is_derived[x] && on.size() == 1 && network.constraints[on[0]]->is_table());
  }
  Terms terms(std::move(bits), std::move(is_follower));
  for (const auto& constraint : network.constraints) constraint->add_terms(terms);
  terms.add_variables();
  return terms;
}

}  // namespace

Ordering::Ordering(const Network& network, std::vector<Var> variables, const std::vector<Var>& derived,
                   Ticker& ticker)
    : part(network.model.variable_count(), kNone),
      moves(part.size()),
      network_(network),
      is_derived_(flags_of(derived, part.size())),
      ticker_(ticker),
      scopes_(network),
      terms_(terms_of(network, scopes_, is_derived_)),
      incidences_(part.size()) {
  for (uint32_t t = 0; t < terms_.all.size(); ++t) {
    for (const Member& member : terms_.all[t].members) incidences_[member.var].push_back({t, &member});
  }
  const PseudoTree tree(scopes_, variables);
  for (Var x : variables) {
    part[x] = tree.parent[x] == kNone ? static_cast<uint32_t>(part_moves_.size()) : part[tree.parent[x]];
    if (tree.parent[x] == kNone) part_moves_.push_back(INFINITY);
  }
  consider(std::move(variables));
}

void Ordering::consider(std::vector<Var> order) {
  require(std::ranges::all_of(order, [&](Var x) { return x < part.size() && part[x] != kNone; }) &&
              (best_.empty() || order.size() == best_.size()),
          "the order is of other variables");
  // A variable that is projected away only has to be satisfiable, so none of the diagram's may come below it.
  std::ranges::stable_sort(order, {}, [&](Var x) {
    return uint64_t{part[x]} << 2 | !network_.model.in_diagram(x) << 1 | terms_.is_follower[x];
  });
  const std::vector<double> own = estimate(order);
  std::vector<double> totals(part_moves_.size());
  for (Var x : order) totals[part[x]] += own[x];
  best_.resize(order.size());
  for (size_t k = 0; k < order.size(); ++k) {
    const Var x = order[k];
    if (totals[part[x]] < part_moves_[part[x]]) best_[k] = x, moves[x] = own[x];
  }
  for (size_t p = 0; p < totals.size(); ++p) part_moves_[p] = std::min(part_moves_[p], totals[p]);
}

// A term's bits hold on the path between two of its members. They are added at the lower and taken off at the
// upper, so that a sum over each subtree gives the bits of the states that enter it.
std::vector<double> Ordering::estimate(std::span<const Var> order) const {
  const PseudoTree tree(scopes_, order);
  std::vector<std::array<double, Term::kAccounts>> bits(part.size());
  std::vector<double> closing_bits(part.size());
  std::vector<uint8_t> is_determined(terms_.is_follower);
  std::vector<Cut> cuts(terms_.all.size());
  Key previous(cuts.size());
  for (Var x : order) {
    for (const auto& [t, member] : incidences_[x]) {
      const Term& term = terms_.all[t];
      if (term.kind == Term::kVariable) continue;
      const double own = std::min(term.bits(cuts[t]), kMostBits);
      bits[x][term.account] += own, bits[previous[t]][term.account] -= own;
      previous[t] = x, cuts[t] = cuts[t].with(*member);
      if (cuts[t].count < term.whole.count) continue;
      if (term.kind == Term::kSum) closing_bits[x] += own;
      is_determined[x] |= is_derived_[x] || (term.kind == Term::kSum && term.low == term.high);
    }
    ticker_.spend(10 + 4 * incidences_[x].size());
  }
  for (size_t k = order.size(); k-- > 0;) {
    for (int account = 0; tree.parent[order[k]] != kNone && account < Term::kAccounts; ++account)
      bits[tree.parent[order[k]]][account] += bits[order[k]][account];
  }
  // The neighbours of a variable are not on one path, so its value is traced up from each of them.
  Key traced(part.size(), kNone);
  uint64_t steps = 0;
  const uint64_t most_steps = 200 * order.size();
  for (size_t t = 0; t < terms_.all.size() && steps <= most_steps; ++t) {
    const Term& term = terms_.all[t];
    if (term.kind != Term::kVariable) continue;
    const uint32_t x = std::ranges::find(term.members, 1, &Member::role)->var;
    for (const Member& member : term.members) {
      for (uint32_t y = member.var; tree.position[y] > tree.position[x] && std::exchange(traced[y], x) != x;
           y = tree.parent[y], ++steps)
        bits[y][Term::kByVariable] += term.cap;
    }
  }
  ticker_.spend(steps);

  std::vector<double> moves(part.size());
  for (Var x : order) {
    const double by_variable = steps <= most_steps ? bits[x][Term::kByVariable] : kMostBits;
    const double total = bits[x][Term::kAlways] + std::min(bits[x][Term::kByConstraint], by_variable);
    const uint32_t above = tree.parent[x];
    const double states = std::min(std::exp2(std::min(total, kMostBits)), above == kNone ? 1 : moves[above]);
    const double size = is_determined[x] ? 1 : network_.domains.size(Var{x});
    moves[x] = std::min(states * size,
                        std::max(1.0, states / std::exp2(std::min(closing_bits[x], kMostBits))) * size +
                            states * kEdgesPerInterval);
  }
  return moves;
}

void Ordering::consider_greedy(uint32_t round) {
  // The end of a good order is far out in the network, which is a good place to start. So, at times, is any.
  std::vector<Var> starts(best_.rbegin(), best_.rend());
  if (round % 3 == 2) {
    Random random(round);
    for (size_t k = starts.size(); k > 1; --k) std::swap(starts[k - 1], starts[random.next() % k]);
  }
  std::vector<Var> order =
      greedy(round % kRules, round / kRules % 2 ? Term::kByVariable : Term::kByConstraint, starts);
  consider({order.rbegin(), order.rend()});
  consider(std::move(order));
}

// Places next, among the variables that share a term with those placed, the one with the least score.
std::vector<Var> Ordering::greedy(uint32_t rule, Term::Account account, std::span<const Var> starts) const {
  std::vector<Cut> cuts(terms_.all.size());
  std::vector<double> bits(cuts.size());
  auto counts = [&](const Term& term) { return term.account == Term::kAlways || term.account == account; };
  auto score_of = [&](Var x) {
    double growth = 0, nearest = INFINITY;
    for (const auto& [t, member] : incidences_[x]) {
      const Term& term = terms_.all[t];
      if (!counts(term)) continue;
      if (cuts[t].count) nearest = std::min<double>(nearest, term.whole.count - cuts[t].count);
      if (rule != kNearestEnd && rule != kBreadthFirst) growth += term.bits(cuts[t].with(*member)) - bits[t];
    }
    ticker_.spend(10 + 2 * incidences_[x].size());
    // Rounding leaves near ties to the age of the candidates, which keeps the frontier compact.
    return rule == kNearestEnd ? nearest : std::round(growth * 16);
  };

  using Candidate = std::tuple<double, int64_t, Var, uint32_t>;  // score, age, variable, version
  std::priority_queue<Candidate, std::vector<Candidate>, std::greater<>> candidates;
  std::vector<int64_t> age(part.size());
  Key version(part.size());  // of each variable's latest entry; kNone once it is placed
  int64_t clock = 0;
  const uint64_t deadline = ticker_.work() + kLeastGreedyWork + kGreedyWorkPerTerm * terms_.all.size();
  std::vector<Var> order;
  auto place = [&](Var x) {
    order.push_back(x);
    version[x] = kNone;
    for (const auto& [t, member] : incidences_[x])
      bits[t] = terms_.all[t].bits(cuts[t] = cuts[t].with(*member));
    for (const auto& [t, member] : incidences_[x]) {
      const Term& term = terms_.all[t];
      const uint32_t placed = cuts[t].count, left = term.whole.count - placed;
      if (!counts(term) ||
          (left > kLongTerm && (placed > 1 && (left > 25 * kLongTerm || !std::has_single_bit(placed)))))
        continue;
      for (const Member& other : term.members) {
        if (version[other.var] == kNone || (age[other.var] && ticker_.work() > deadline)) continue;
        if (!age[other.var] || rule == kLeastGrowthNewest)
          age[other.var] = rule == kLeastGrowthNewest ? --clock : ++clock;
        candidates.emplace(score_of(other.var), age[other.var], other.var, ++version[other.var]);
      }
    }
  };
  for (Var start : starts) {
    if (version[start] != kNone) place(start);
    while (!candidates.empty()) {
      const auto [score, when, x, own_version] = candidates.top();
      candidates.pop();
      if (version[x] == own_version) place(x);
    }
  }
  return order;
}

}  // namespace mddg::compiler::dp
