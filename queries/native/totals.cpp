#include "queries/native/totals.hpp"

#include <cfenv>

#include "queries/native/blocks.hpp"
#include "queries/native/processor.hpp"

namespace mddg::queries {
namespace {

constexpr int kLanes = 8;

template <class Word>
std::vector<std::uint8_t> support_in(const Circuit& circuit, const Questions& q) {
  using S = Truth<Word>;
  std::vector<std::uint8_t> out(q.rows * q.width());
  in_blocks<S>(circuit, q, 8 * sizeof(Word), [&](Sweep<S>& sweep, std::size_t first, std::size_t n) {
    const S total = sweep.up([&](Literal literal) {
      Word bits = 0;
      for (std::size_t i = 0; i < n; ++i) bits |= Word(allows(q.masks[first + i], literal)) << i;
      return S{bits};
    });
    if (q.by_literal) sweep.down();
    for (std::size_t i = 0; i < n; ++i) {
      std::uint8_t* row = &out[(first + i) * q.width()];
      row[0] = total.bits >> i & 1;
      for (Literal literal = 0; literal + 1 < q.width(); ++literal)
        row[literal + 1] = sweep.through(literal).bits >> i & 1;
    }
  });
  return out;
}

// Weighs in plain floats, and again in wide ones if the processor saw any overflow or underflow.
struct Weighing {
  const Circuit& circuit;
  const Questions& q;
  const Weights& weights;
  double* out;
  std::int64_t* exponents;

  template <int N>
  [[gnu::always_inline]] void plain(Sweep<Lanes<N>>& sweep, std::size_t first, std::size_t n) const {
    const Lanes<N> total = sweep.up([&](Literal literal) {
      if (literal >= q.masks.columns && weights.values.rows == 1)
        return Lanes<N>::all(weights.values[0][literal]);
      auto weight = Lanes<N>::zero();
      for (std::size_t i = 0; i < n; ++i)
        weight.lane[i] = weights.values[first + i][literal] * allows(q.masks[first + i], literal);
      return weight;
    });
    if (q.by_literal) sweep.down();
    for (std::size_t i = 0; i < n; ++i) {
      set_total(first + i, Wide::of(total.lane[i]));
      double* shares = out + (first + i) * q.width() + 1;
      for (Literal literal = 0; literal + 1 < q.width(); ++literal)
        shares[literal] = total.lane[i] == 0 ? 0 : sweep.through(literal).lane[i] / total.lane[i];
    }
  }

  void wide(std::size_t row) const {
    Sweep<Wide> sweep(circuit);
    const Wide total = sweep.up([&](Literal literal) {
      return allows(q.masks[row], literal) ? weights.at(row, literal) : Wide::zero();
    });
    if (q.by_literal) sweep.down();
    set_total(row, total);
    for (Literal literal = 0; literal + 1 < q.width(); ++literal)
      out[row * q.width() + 1 + literal] = total.mantissa == 0 ? 0 : sweep.through(literal).over(total);
  }

  void set_total(std::size_t row, Wide total) const {
    out[row * q.width()] = total.mantissa;
    exponents[row] = total.mantissa == 0 ? 0 : total.exponent;
  }
};

template <int N>
using InFloats = void (*)(const Weighing&, Sweep<Lanes<N>>&, std::size_t, std::size_t);

// Not inlined, so that the arithmetic stays between the clearing and the test of the flags.
template <int N>
[[gnu::noinline]] void plain(const Weighing& weighing, Sweep<Lanes<N>>& sweep, std::size_t first,
                             std::size_t n) {
  weighing.plain(sweep, first, n);
}

// The same for the widest vectors that the processor has. Only what is inlined gets their instructions, and
// Clang flattens just one level, hence `always_inline` on the sweeps.
InFloats<kLanes> vectorised() {
#ifdef MDDG_WIDE_VECTORS
  struct Wider {
    [[gnu::target("avx512f"), gnu::flatten]] static void avx512(const Weighing& weighing,
                                                                Sweep<Lanes<kLanes>>& sweep,
                                                                std::size_t first, std::size_t n) {
      weighing.plain(sweep, first, n);
    }
    [[gnu::target("avx2"), gnu::flatten]] static void avx2(const Weighing& weighing,
                                                           Sweep<Lanes<kLanes>>& sweep, std::size_t first,
                                                           std::size_t n) {
      weighing.plain(sweep, first, n);
    }
  };
  static const Vectors widest = widest_vectors();
  if (widest == Vectors::kAvx512) return Wider::avx512;
  if (widest == Vectors::kAvx2) return Wider::avx2;
#endif
  return plain<kLanes>;
}

template <int N>
void weigh_in(const Weighing& weighing, InFloats<N> in_floats) {
  constexpr int kOutOfRange = FE_OVERFLOW | FE_UNDERFLOW | FE_INVALID;
  in_blocks<Lanes<N>>(weighing.circuit, weighing.q, N, [&](auto& sweep, std::size_t first, std::size_t n) {
    if (weighing.weights.exponents.empty()) {
      std::feclearexcept(kOutOfRange);
      in_floats(weighing, sweep, first, n);
      if (!std::fetestexcept(kOutOfRange)) return;
    }
    for (std::size_t row = first; row < first + n; ++row) weighing.wide(row);
  });
}

}  // namespace

std::vector<std::uint8_t> support(const Circuit& circuit, const Questions& q) {
  return q.rows <= 16 ? support_in<std::uint16_t>(circuit, q) : support_in<std::uint64_t>(circuit, q);
}

std::vector<double> weigh(const Circuit& circuit, const Questions& q, const Weights& weights,
                          std::vector<std::int64_t>& exponents) {
  std::vector<double> out(q.rows * q.width());
  exponents.assign(q.rows, 0);
  const Weighing weighing{circuit, q, weights, out.data(), exponents.data()};
  if (q.rows < 3)
    weigh_in<1>(weighing, plain<1>);
  else
    weigh_in<kLanes>(weighing, vectorised());
  return out;
}

}  // namespace mddg::queries
