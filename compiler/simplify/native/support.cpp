#include "compiler/simplify/native/support.hpp"

namespace mddg::compiler::simplify {
namespace {

// Two copies of a formula. Each variable of `doubtful` has a twin in the second copy, and a selector that
// makes the two equal. The `given` variables that are not doubtful are the same in both.
class PadoaEncoding {
 public:
  PadoaEncoding(Cnf& cnf, std::span<const bool> given, std::span<const Var> doubtful, uint64_t deadline)
      : solver(3 * cnf.variables(), cnf.ticker), allowance(cnf.ticker, deadline), cnf_(cnf) {
    std::vector<bool> is_shared(given.begin(), given.end());
    for (Var x : doubtful) {
      is_shared[x] = false;
      for (Lit literal : {2 * x, 2 * x + 1})
        solver.add(Key{negation(selector(x)), literal, twin(negation(literal))});
    }
    for (uint32_t c = 0; c < cnf.size(); ++c) {
      if (cnf[c].empty()) continue;
      Key copy;
      for (Lit literal : cnf[c]) copy.push_back(is_shared[variable_of(literal)] ? literal : twin(literal));
      solver.add(cnf[c]);
      if (copy != cnf[c]) solver.add(copy);
    }
  }

  Lit twin(Lit literal) const { return literal + 2 * cnf_.variables(); }
  Lit selector(Var x) const { return 2 * x + 1 + 4 * cnf_.variables(); }

  // Whether x can differ from its twin under the `assumptions`. There are `questions` left to ask.
  std::optional<bool> can_differ(Var x, Key& assumptions, size_t questions) {
    // A definition is most likely to be found among the variable's own clauses.
    for (uint32_t c : cnf_.with(2 * x)) {
      cnf_.ticker.spend(cnf_[c].size());
      for (Lit literal : cnf_[c]) solver.begin_with(variable_of(literal));
    }
    assumptions.insert(assumptions.end(), {2 * x + 1, twin(2 * x)});
    const std::optional<bool> answer = solver.solve(assumptions, allowance.for_one_of(questions));
    if (answer == false) allowance.note_success();
    assumptions.resize(assumptions.size() - 2);
    return answer;
  }

  Cdcl solver;
  Allowance allowance;

 private:
  Cnf& cnf_;
};

template <class Test>
std::vector<Var> constrained_variables(Cnf& cnf, Test test) {
  cnf.propagate();
  std::vector<Var> found;
  for (Var x{}; x < cnf.variables(); ++x) {
    if (test(x) && cnf.occurrences(x)) found.push_back(x);
  }
  return found;
}

}  // namespace

// Encoders number a gate after its inputs, so in this order each question can build on the earlier answers.
std::vector<Var> defined_by(Cnf& cnf, std::span<const bool> given, uint64_t deadline) {
  std::vector<Var> waiting = constrained_variables(cnf, [&](Var x) { return !given[x]; }), defined;
  if (waiting.empty()) return {};
  PadoaEncoding padoa(cnf, given, waiting, deadline);
  std::ranges::reverse(waiting);
  for (Key none; !waiting.empty() && !padoa.allowance.is_spent();) {
    const Var x = waiting.back();
    waiting.pop_back();
    const std::optional<bool> can_differ = padoa.can_differ(x, none, waiting.size());
    if (can_differ == false) defined.push_back(x), padoa.solver.add(Key{padoa.selector(x)});
    if (can_differ == true) {
      std::erase_if(waiting, [&](Var y) {
        return padoa.solver.is_true(2 * y) != padoa.solver.is_true(padoa.twin(2 * y));
      });
    }
  }
  return defined;
}

// The variables with the fewest clauses are asked about first, since they are the easiest to eliminate.
std::vector<Var> outside_support(Cnf& cnf, std::span<const bool> given, std::span<const bool> eliminable,
                                 uint64_t deadline) {
  std::vector<Var> waiting = constrained_variables(cnf, [&](Var x) { return given[x] && eliminable[x]; }),
                   defined;
  if (waiting.empty()) return {};
  std::ranges::stable_sort(waiting, std::greater(), [&](Var x) { return cnf.occurrences(x); });
  PadoaEncoding padoa(cnf, given, waiting, deadline);
  Key assumptions;
  for (Var x : waiting) assumptions.push_back(padoa.selector(x));
  for (; !waiting.empty() && !padoa.allowance.is_spent(); waiting.pop_back()) {
    const Var x = waiting.back();
    assumptions.pop_back();
    if (padoa.can_differ(x, assumptions, waiting.size()) == false) {
      defined.push_back(x);
    } else {
      padoa.solver.add(Key{padoa.selector(x)});
    }
  }
  return defined;
}

}  // namespace mddg::compiler::simplify
