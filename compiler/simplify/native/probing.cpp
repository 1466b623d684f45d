#include "compiler/simplify/native/probing.hpp"

#include <numeric>

#include "compiler/simplify/native/equivalences.hpp"

namespace mddg::compiler::simplify {

void probe(Cnf& cnf, uint64_t deadline) {
  if (cnf.ticker.work() < deadline) substitute(cnf, cycles_of_implications(cnf));
  Cdcl solver = cnf.solver();
  Equivalences found;
  std::vector<uint8_t> is_equivalent(cnf.variables());
  for (Var x{}; x < cnf.variables() && !solver.is_refuted() && cnf.ticker.work() < deadline; ++x) {
    const Lit off = 2 * x, on = 2 * x + 1;
    if (is_equivalent[x] || !solver.is_open(on) || cnf.with(on).empty() || cnf.with(off).empty()) continue;
    const bool may_be_off = solver.assume(off);
    const Key if_off(solver.implied().begin(), solver.implied().end());
    solver.retract_to(0);
    Key certain;
    if (!may_be_off) {
      certain = {on};
    } else if (!solver.assume(on)) {
      certain = {off};
    } else {
      for (Lit literal : Words(if_off).subspan(1)) {
        if (solver.is_true(literal)) certain.push_back(literal);
        if (!solver.is_true(negation(literal))) continue;
        found.emplace_back(off, literal);
        is_equivalent[variable_of(literal)] = true;
      }
    }
    solver.retract_to(0);
    for (Lit literal : certain) solver.add({&literal, 1});
  }
  cnf.adopt_settled(solver);
  substitute(cnf, found);
}

void vivify(Cnf& cnf, uint64_t deadline) {
  Key copies;
  Cdcl solver = cnf.solver(&copies);
  Key longest_first(cnf.size()), occurrences;
  std::iota(longest_first.begin(), longest_first.end(), 0);
  std::erase_if(longest_first, [&](uint32_t c) { return cnf[c].empty(); });
  std::ranges::stable_sort(longest_first, std::greater(), [&](uint32_t c) { return cnf[c].size(); });
  for (Lit literal = 0; literal < 2 * cnf.variables(); ++literal)
    occurrences.push_back(cnf.with(literal).size());

  for (uint32_t c : longest_first) {
    if (solver.is_refuted() || cnf.ticker.work() >= deadline) break;

    Clause clause = cnf[c], kept;
    if (!std::ranges::all_of(clause, [&](Lit literal) { return solver.is_open(literal); })) continue;
    std::ranges::stable_sort(clause, std::greater(), [&](Lit literal) { return occurrences[literal]; });
    solver.leave_out(copies[c]);
    bool is_entailed = false;
    for (Lit literal : clause) {
      if (solver.is_true(negation(literal))) continue;
      kept.push_back(literal);
      if ((is_entailed = !solver.assume(negation(literal)))) break;
    }
    solver.retract_to(0);
    if (!is_entailed && kept.size() == clause.size()) {
      solver.put_back(copies[c]);
      continue;
    }

    cnf.remove(c);
    if (kept.size() < clause.size() && !(is_entailed && kept.size() > 2)) solver.add(kept), cnf.add(kept);
  }
  cnf.adopt_settled(solver);
}

}  // namespace mddg::compiler::simplify
