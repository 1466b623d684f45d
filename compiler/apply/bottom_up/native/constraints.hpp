// The BDD of one constraint of any kind, by a search in which that constraint alone propagates.
#pragma once

#include "compiler/apply/bottom_up/native/encoding.hpp"
#include "compiler/propagation/native/solver.hpp"
#include "mddg/native/interner.hpp"

namespace mddg::apply {

class ConstraintBuilder {
 public:
  ConstraintBuilder(const compiler::Solver& root, const Encoding& encoding, Bdd& bdd, Ticker& ticker)
      : solver_(root, ticker), lists_(root.model().variable_count()), encoding_(encoding), bdd_(bdd) {
    solver_.confine(&lists_);
  }

  Bdd::Function build(compiler::ConstraintId c) {
    constraint_ = c;
    lists_.assign(solver_.model(), std::array{c});
    // The schedule knows only of the variables that the constraint still joins, and quantifies no other.
    scope_.clear(), key_.clear();
    compiler::link(solver_, c, true, scope_, key_);
    for (Var x : scope_) require(encoding_.has(x), "an order leaves out a variable");
    std::ranges::sort(scope_, {}, [&](Var x) { return encoding_.first_level(x); });
    known_.clear();
    return from(0);
  }

  size_t bytes() { return known_.bytes(); }

 private:
  // The function of the variables from `scope_[k]` on, under the values of those before.
  Bdd::Function from(uint32_t k) {
    if (k == scope_.size()) return Bdd::kAlways;
    uint32_t* known = known_.payload(known_.intern(key_from(k), 1));  // one more than the function
    if (*known) return *known - 1;
    std::vector<Bdd::Function> cases;
    for (Val a : encoding_.values(scope_[k])) {
      cases.push_back(Bdd::kNever);
      if (!solver_.domains().contains(scope_[k], a)) continue;
      if (solver_.decide(scope_[k], a)) cases.back() = from(k + 1);
      solver_.backtrack();
    }
    solver_.ticker().spend(10 * cases.size());
    return (*known = 1 + encoding_.select(bdd_, scope_[k], std::move(cases))) - 1;
  }

  const Key& key_from(uint32_t k) {
    key_.assign(1, k), linked_.clear();
    for (Var x : std::span(scope_).subspan(k)) {
      for (Word word : solver_.domains().domain(x))
        key_.insert(key_.end(), {static_cast<uint32_t>(word), static_cast<uint32_t>(word >> 32)});
    }
    compiler::link(solver_, constraint_, true, linked_, key_);
    key_.insert(key_.end(), linked_.begin(), linked_.end());
    key_.push_back(static_cast<uint32_t>(linked_.size()));
    solver_.ticker().spend(key_.size());
    return key_;
  }

  compiler::Solver solver_;
  compiler::WatchLists lists_;
  const Encoding& encoding_;
  Bdd& bdd_;
  compiler::ConstraintId constraint_ = kNone;
  std::vector<Var> scope_, linked_;
  Key key_;
  Interner known_;
};

}  // namespace mddg::apply
