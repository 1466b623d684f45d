// A solver for Boolean clauses, by conflict-driven clause learning, after MiniSat (Eén and Sörensson, 2003).
//
// It is made for thousands of small questions. So it counts its work, keeps the assumptions
// that one question shares with the next, and can propagate without searching.
#pragma once

#include <optional>

#include "compiler/sat/native/move_to_front.hpp"
#include "mddg/native/ticker.hpp"

namespace mddg::compiler {

// Twice the variable, plus the value that makes the literal true.
using Lit = uint32_t;

inline Var variable_of(Lit literal) { return Var{literal >> 1}; }
inline Lit negation(Lit literal) { return literal ^ 1; }

class Cdcl {
 public:
  using ClauseId = uint32_t;

  Cdcl(uint32_t variables, Ticker& ticker);

  // Retracts all assumptions. The literals are of different variables. Returns kNone if what is settled makes
  // the clause true or a unit, and otherwise a name that holds until the next `solve`.
  ClauseId add(Words clause);
  // These two are for a solver that has no assumptions, and has learnt nothing from the clause.
  void leave_out(ClauseId c);
  void put_back(ClauseId c);

  bool is_refuted() const { return is_refuted_; }
  size_t level() const { return levels_.size(); }
  size_t bytes() const { return 2 * sizeof(Lit) * arena_.size() + 100 * level_.size(); }
  bool is_true(Lit literal) const { return is_true_[literal]; }
  bool is_open(Lit literal) const { return !is_true(literal) && !is_true(negation(literal)); }
  // Whether the value of x is an assumption, is settled, or was implied by a stated clause.
  bool follows_from_stated(Var x) const {
    return level_[x] == 0 || reason_[x] == kNone || !arena_[reason_[x] + kLastUse];
  }
  // What is known to hold in every solution, and what is true only because of assumptions or decisions.
  Words settled() const { return Words(trail_).first(levels_.empty() ? trail_.size() : levels_[0].start); }
  Words implied() const { return Words(trail_).subspan(settled().size()); }

  // Opens a level and propagates. False on a conflict, after which the level must be retracted.
  bool assume(Lit literal) { return !is_true(negation(literal)) && decide(literal) == kNone; }
  void retract_to(size_t level);

  // Whether some solution has all the `assumptions`, or nothing if the ticker's work reaches `deadline`
  // first. After a yes, `is_true` gives the solution. After a no, the first `level() + 1` of them have none.
  // With a `scope`, it is enough that those variables have values without a conflict.
  std::optional<bool> solve(Words assumptions, uint64_t deadline,
                            std::optional<std::span<const Var>> scope = {});
  // How often each variable has been in a conflict lately.
  std::span<const float> activities() const { return activity_; }
  // Hints for the next search: the value to try first, and the variable to decide first.
  void prefer(Lit literal) { phase_[variable_of(literal)] = literal & 1; }
  void begin_with(Var x) { queue_.bump(x); }

 private:
  struct Watch {
    ClauseId clause : 31;
    uint32_t is_binary : 1;
    Lit blocker;  // another literal of the clause: while it is true, the clause need not be read
  };
  struct Level {
    Lit decision;
    uint32_t start;  // on the trail
  };
  // In the arena a clause is its length, its last use, and its literals, of which the first two are watched.
  // The last use of a learnt clause is the number of a conflict, and that of a stated one is 0.
  enum Field { kLength, kLastUse, kLiterals };

  std::span<Lit> literals(ClauseId c) { return {&arena_[c + kLiterals], arena_[c + kLength]}; }
  ClauseId store(Words clause, uint32_t last_use);
  void set(Lit literal, ClauseId reason);
  // These return a clause that is false, or kNone.
  ClauseId decide(Lit literal);
  ClauseId propagate();
  ClauseId visit_watches(Lit falsified);

  // cdcl_learning.cpp
  void analyse(ClauseId conflict);
  bool is_redundant(Lit literal, uint32_t depth);
  void jump_and_assert(size_t lowest_level);
  void forget_clauses();
  uint32_t now() const { return static_cast<uint32_t>(conflicts_) | 1; }

  Ticker& ticker_;
  Key arena_, trail_;
  std::vector<std::vector<Watch>> watches_;
  std::vector<Level> levels_;
  std::vector<uint8_t> is_true_, phase_;
  Key level_, reason_;  // by variable
  size_t propagated_ = 0;
  bool is_refuted_ = false;
  MoveToFront queue_;
  std::vector<float> activity_;
  std::vector<uint64_t> in_scope_of_;  // the number of the last call of `solve` whose scope had the variable
  uint64_t calls_ = 0, conflicts_ = 0;

  enum Mark : uint8_t { kUnseen, kSeen, kNeeded };
  std::vector<Mark> marks_;
  std::vector<Var> marked_;
  Key learnt_;
  size_t learnt_count_ = 0, most_learnt_ = 1000;
  // The glue of a learnt clause is the number of levels that it spans. These are its moving averages, over
  // the last few dozen conflicts and the last few thousand.
  double recent_glue_ = 0, usual_glue_ = 0;
};

}  // namespace mddg::compiler
