#include "compiler/simplify/native/equivalences.hpp"

#include <numeric>

#include "heuristics/native/hypergraph.hpp"
#include "mddg/native/random.hpp"

namespace mddg::compiler::simplify {
namespace {

// Classes of literals that no solution so far tells apart. All are true in the first solution.
class Candidates {
 public:
  static constexpr Lit kAlways = kNone;

  Candidates(Cnf& cnf, const Cdcl& solver)
      : leader_(cnf.variables(), kAlways), next_leader_(cnf.variables()) {
    for (Var x{}; x < cnf.variables(); ++x) {
      if (cnf.occurrences(x)) waiting.push_back(2 * x + solver.is_true(2 * x + 1));
    }
    std::ranges::reverse(waiting);
  }

  // The first literal of its class, or kAlways while it has been true in all solutions.
  Lit leader(Lit literal) const { return leader_[variable_of(literal)]; }

  // The literals that differ from their leader in this solution make a new class.
  void refine(const Cdcl& solver) {
    Lit beside_always = kNone;
    for (Lit literal : waiting) {
      if (leader(literal) != kAlways) next_leader_[variable_of(leader(literal))] = kNone;
    }
    for (auto literal = waiting.rbegin(); literal != waiting.rend(); ++literal) {
      Lit& own = leader_[variable_of(*literal)];
      if (solver.is_true(*literal) == (own == kAlways || solver.is_true(own))) continue;
      Lit& next = own == kAlways ? beside_always : next_leader_[variable_of(own)];
      own = next = next == kNone ? *literal : next;
    }
    std::erase_if(waiting, [&](Lit literal) { return leader(literal) == literal; });
  }

  Key waiting;  // not yet held against their leaders, the next one last

 private:
  Key leader_, next_leader_;
};

}  // namespace

void substitute(Cnf& cnf, const Equivalences& equivalences) {
  cnf.propagate();
  if (equivalences.empty()) return;
  Key image(2 * cnf.variables());
  std::iota(image.begin(), image.end(), 0);
  auto representative = [&](Lit literal) {
    while (image[literal] != literal) literal = image[literal] = image[image[literal]];
    return literal;
  };
  for (const auto& [first, second] : equivalences) {
    Lit a = representative(first), b = representative(second);
    if (a == negation(b)) return cnf.add({});
    if (cnf.occurrences(variable_of(a)) < cnf.occurrences(variable_of(b))) std::swap(a, b);
    image[b] = a, image[negation(b)] = negation(a);
  }
  for (Lit literal = 0; literal < image.size(); ++literal) {
    if (image[literal] == literal) continue;
    for (uint32_t c : Key(cnf.with(literal))) {
      Clause renamed = cnf[c];
      std::ranges::transform(renamed, renamed.begin(), representative);
      cnf.remove(c), cnf.add(std::move(renamed));
    }
  }
  for (Lit literal = 0; literal < image.size(); ++literal) {
    if (image[literal] != literal) cnf.add({negation(literal), representative(literal)});
  }
  cnf.propagate();
}

// Kosaraju's algorithm for strongly connected components. The reverse of "a implies b" is "not b implies not
// a".
Equivalences cycles_of_implications(Cnf& cnf) {
  cnf.propagate();
  const uint32_t literals = 2 * cnf.variables();
  const Buckets implied(literals, [&](auto add) {
    for (uint32_t c = 0; c < cnf.size(); ++c) {
      if (cnf[c].size() == 2) add(negation(cnf[c][0]), cnf[c][1]), add(negation(cnf[c][1]), cnf[c][0]);
    }
  });
  cnf.ticker.spend(4 * (cnf.size() + literals));
  std::vector<uint8_t> is_reached(literals);
  // Calls `finish` on each literal that `first` implies and that is not yet reached, the deepest first.
  auto descend = [&](Lit first, auto finish) {
    if (std::exchange(is_reached[first], true)) return;
    for (std::vector<std::pair<Lit, uint32_t>> path{{first, 0}}; !path.empty();) {
      auto& [literal, next] = path.back();
      if (next == implied[literal].size()) {
        finish(literal), path.pop_back();
      } else if (const Lit other = implied[literal][next++]; !std::exchange(is_reached[other], true)) {
        path.emplace_back(other, 0);
      }
    }
  };
  Key finished;
  for (Lit first = 0; first < literals; ++first)
    descend(first, [&](Lit literal) { finished.push_back(literal); });
  is_reached.assign(literals, false);
  Equivalences found;
  for (; !finished.empty(); finished.pop_back()) {
    const Lit first = negation(finished.back());
    descend(first, [&](Lit literal) {
      if (literal != first) found.emplace_back(first, literal);
    });
  }
  return found;
}

void sweep(Cnf& cnf, uint64_t deadline) {
  Ticker& ticker = cnf.ticker;
  Cdcl solver = cnf.solver();
  Allowance allowance(ticker, deadline);
  if (solver.solve({}, allowance.for_one_of(1)) != true) return cnf.adopt_settled(solver);
  Candidates candidates(cnf, solver);
  Equivalences found;
  Random random(0);

  // Whether the clause follows from the formula. A solution that breaks it serves to tell others apart too.
  auto is_entailed = [&](Key clause) {
    Key opposite;
    for (Lit literal : clause) opposite.push_back(negation(literal));
    const std::optional<bool> is_broken =
        solver.solve(opposite, allowance.for_one_of(candidates.waiting.size()));
    if (is_broken == false) solver.add(clause);
    if (is_broken == true) {
      candidates.refine(solver);
      solver.retract_to(0);
      for (Lit literal : candidates.waiting) solver.prefer(literal ^ (random.next() % 4 == 0));
      ticker.spend(3 * candidates.waiting.size());
    }
    return is_broken == false;
  };
  while (!candidates.waiting.empty() && !allowance.is_spent()) {
    const Lit literal = candidates.waiting.back(), leader = candidates.leader(literal);
    const bool holds = leader == Candidates::kAlways ? is_entailed({literal})
                                                     : is_entailed({literal, negation(leader)}) &&
                                                           is_entailed({negation(literal), leader});
    if (holds && cnf.occurrences(variable_of(literal)) > 2) allowance.note_success();
    if (holds && leader != Candidates::kAlways) found.emplace_back(leader, literal);
    if (candidates.leader(literal) == leader) candidates.waiting.pop_back();
  }
  cnf.adopt_settled(solver);
  substitute(cnf, found);
}

}  // namespace mddg::compiler::simplify
