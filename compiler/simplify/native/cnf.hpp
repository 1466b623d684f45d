// A set of Boolean clauses that can be changed, with the list of the clauses in which each literal occurs.
//
// A clause itself never changes: it is removed, and a shorter one is added. So its number says how new it is.
#pragma once

#include "compiler/sat/native/cdcl.hpp"

namespace mddg::compiler::simplify {

using Clause = std::vector<Lit>;  // sorted

// The work that a step with a SAT solver may take. It gives up once a quarter of that has found nothing.
class Allowance {
 public:
  Allowance(const Ticker& ticker, uint64_t deadline)
      : ticker_(ticker), end_(deadline), patience_((deadline - std::min(deadline, ticker.work())) / 4) {
    note_success();
  }

  void note_success() { deadline_ = std::min(end_, ticker_.work() + patience_); }
  bool is_spent() const { return ticker_.work() >= deadline_; }
  // The deadline for one question, which gets a few times its share among this many.
  uint64_t for_one_of(size_t questions) const {
    return std::min(deadline_, ticker_.work() + patience_ / (1 + std::min<size_t>(questions / 8, 8)));
  }

 private:
  const Ticker& ticker_;
  uint64_t end_, patience_, deadline_;
};

class Cnf {
 public:
  Cnf(uint32_t variables, Ticker& ticker) : ticker(ticker), is_true_(2 * variables), with_(2 * variables) {}

  uint32_t variables() const { return static_cast<uint32_t>(is_true_.size() / 2); }
  // Of all the clauses that were ever added. One that was removed is empty.
  uint32_t size() const { return static_cast<uint32_t>(clauses_.size()); }
  // Adding a clause invalidates the reference.
  const Clause& operator[](uint32_t c) const { return clauses_[c]; }
  // A bit for each variable of the clause, modulo 64.
  Word signature(uint32_t c) const { return signatures_[c]; }
  // The clauses that have this literal. Adding or removing a clause invalidates the reference.
  const Key& with(Lit literal);
  size_t occurrences(Var x) { return with(2 * x).size() + with(2 * x + 1).size(); }
  bool is_true(Lit literal) const { return is_true_[literal]; }
  bool is_fixed(Var x) const { return is_true_[2 * x] || is_true_[2 * x + 1]; }
  bool is_refuted() const { return is_refuted_; }

  // A clause of one literal is not stored: the literal becomes true.
  void add(Clause clause);
  void remove(uint32_t c);
  // Takes the fixed variables out of all the clauses.
  void propagate();

  // A solver with a copy of the clauses, whose names there are put in `copies`.
  Cdcl solver(Key* copies = nullptr);
  // Fixes the variables that the solver has settled.
  void adopt_settled(const Cdcl& solver);

  Ticker& ticker;

 private:
  struct Occurrences {
    Key clauses;
    bool has_removed = false;
  };

  std::vector<Clause> clauses_;
  std::vector<Word> signatures_;
  std::vector<uint8_t> is_true_;
  std::vector<Occurrences> with_;
  std::vector<Lit> unpropagated_;
  bool is_refuted_ = false;
};

}  // namespace mddg::compiler::simplify
