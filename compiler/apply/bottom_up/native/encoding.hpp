// Variables of any domain as levels of a BDD: each takes the bits of its value's place among those it has
// left.
//
// No function of a constraint admits a code beyond the last value.
#pragma once

#include "compiler/apply/bottom_up/native/bdd.hpp"
#include "compiler/propagation/native/domains.hpp"

namespace mddg::apply {

class Encoding {
 public:
  Encoding(const compiler::Domains& domains, std::span<const Var> order)
      : first_level_(domains.variable_count(), kNone), values_(domains.variable_count()) {
    for (Var x : order) {
      require(x < values_.size() && !has(x), "an order repeats a variable");
      domains.for_each_value(x, [&](Val a) { values_[x].push_back(a); });
      first_level_[x] = levels();
      levels_ += bits(x);
    }
  }

  uint32_t levels() const { return levels_; }
  bool has(Var x) const { return x < values_.size() && first_level_[x] != kNone; }
  uint32_t first_level(Var x) const { return first_level_[x]; }
  uint32_t bits(Var x) const { return std::bit_width(values_[x].size() - 1); }
  std::span<const Val> values(Var x) const { return values_[x]; }

  // The function that is `cases[k]` where x has the k-th of its values. Those are on later variables.
  Bdd::Function select(Bdd& bdd, Var x, std::vector<Bdd::Function> cases) const {
    cases.resize(size_t{1} << bits(x), Bdd::kNever);
    for (uint32_t level = first_level(x) + bits(x); level-- > first_level(x);
         cases.resize(cases.size() / 2)) {
      for (size_t k = 0; k < cases.size() / 2; ++k)
        cases[k] = bdd.node(level, cases[2 * k], cases[2 * k + 1]);
    }
    return cases[0];
  }

  // What is left of f, which is on no earlier variable, where x has the k-th of its values.
  Bdd::Function given(const Bdd& bdd, Bdd::Function f, Var x, uint32_t k) const {
    for (const uint32_t end = first_level(x) + bits(x); bdd.level(f) < end;)
      f = bdd.branch(f, k >> (end - 1 - bdd.level(f)) & 1);
    return f;
  }

 private:
  Key first_level_;
  std::vector<std::vector<Val>> values_;
  uint32_t levels_ = 0;
};

}  // namespace mddg::apply
