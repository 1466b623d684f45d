// The one mechanism of the queries: evaluate a circuit over a semiring, then differentiate it (Darwiche, "A
// differential approach to inference in Bayesian networks", 2003; Kimmig, Van den Broeck and De Raedt,
// "Algebraic model counting", 2017).
//
// A semiring is a value type with `zero()`, `one()`, `a * b` and `a.add_product(b, c)`.
#pragma once

#include <vector>

#include "queries/native/circuit.hpp"

namespace mddg::queries {

template <class S>
class Sweep {
 public:
  explicit Sweep(const Circuit& circuit) : c_(circuit) {}

  // Gives each slot the sum, over its solutions, of the product of `weight(literal)`.
  template <class Weight>
  [[gnu::always_inline]] const S& up(Weight&& weight) {
    load(weight);
    S* const v = value_.data();
    for (const Term& next : c_.terms) {
      const Term term = next;
      fetch(&next, kAhead);
      fetch(v + term.sum, kAhead);
      v[term.sum].add_product(v[term.left], v[term.right]);
    }
    return v[c_.root];
  }

  // The same total, dropping each value after its last use: for numbers that own memory.
  template <class Weight>
  const S& total(Weight&& weight) {
    load(weight);
    std::vector<Index> uses(c_.slots());
    for (const Term& term : c_.terms) ++uses[term.left], ++uses[term.right];
    for (const Term& term : c_.terms) {
      value_[term.sum].add_product(value_[term.left], value_[term.right]);
      for (Slot operand : {term.left, term.right})
        if (--uses[operand] == 0) value_[operand] = S::zero();
    }
    return value_[c_.root];
  }

  // After `up`, finds the derivative of the root by each slot. It never divides, so zeros need no care.
  [[gnu::always_inline]] void down() {
    context_.assign(c_.slots(), S::zero());
    context_[c_.root] = S::one();
    const S* const v = value_.data();
    S* const d = context_.data();
    for (auto at = c_.terms.rbegin(); at != c_.terms.rend(); ++at) {
      const Term term = *at;
      fetch(&*at, -kAhead);
      fetch(v + term.right, -kAhead);
      fetch(d + term.right, -kAhead);
      const S above = d[term.sum];
      d[term.left].add_product(above, v[term.right]);
      d[term.right].add_product(above, v[term.left]);
      if constexpr (!std::is_trivially_destructible_v<S>)
        if (&*at == &c_.terms[c_.term_start[term.sum]]) d[term.sum] = S::zero();
    }
  }

  // After `down`: the part of the total that comes from solutions with this literal.
  S through(Literal literal) const { return value_[literal] * context_[literal]; }

  const S& operator[](Slot slot) const { return value_[slot]; }
  S of(const Term& term) const { return value_[term.left] * value_[term.right]; }

 private:
  // The processor's own prefetching stops at each page, which slows a circuit that outgrows the cache.
  static constexpr std::intptr_t kAhead = 4096;
  static void fetch(const void* place, std::intptr_t bytes) {
    __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<std::uintptr_t>(place) + bytes));
  }

  template <class Weight>
  void load(Weight& weight) {
    value_.assign(c_.slots(), S::zero());
    for (Literal literal = 0; literal < c_.literals; ++literal) value_[literal] = weight(literal);
    value_[c_.one()] = S::one();
  }

  const Circuit& c_;
  std::vector<S> value_, context_;
};

// The weight that makes a sweep range over the solutions that a mask allows.
template <class S>
auto indicator(Mask mask) {
  return [mask](Literal literal) { return allows(mask, literal) ? S::one() : S::zero(); };
}

}  // namespace mddg::queries
