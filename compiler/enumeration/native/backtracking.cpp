#include "compiler/enumeration/native/backtracking.hpp"

#include "mddg/native/random.hpp"

namespace mddg::compiler {
namespace {

// Work is counted in quarters: one for each instruction, and this many for the choice of a value.
constexpr uint64_t kQuartersPerMove = 6;

}  // namespace

Backtracking::Backtracking(const Solver& root, const Program& program, diagram::NodeStore& store,
                           Ticker& ticker)
    : solver_(root, ticker),
      store_(store),
      ticker_(ticker),
      order_(program.order.begin(), program.order.end()),
      tables_(program.tables.begin(), program.tables.end()),
      registers_(program.registers.begin(), program.registers.end()),
      solutions_(root, order_) {
  require(store.value_start == root.model().value_start(), "the store has other variables");
  require(root.is_consistent() && registers_.size() >= root.model().variable_count() &&
              program.instructions.size() % 8 == 0 && program.levels.size() % 3 == 0 &&
              !program.levels.empty(),
          "the program does not fit the model");
  auto below = [](Word number, size_t end) {
    require(number < end, "the program names what it does not have");
    return static_cast<uint32_t>(number);
  };
  auto reg = [&](Word number) { return below(number, registers_.size()); };
  for (auto rest = program.instructions; !rest.empty(); rest = rest.subspan(8)) {
    instructions_.push_back({Opcode{below(rest[0], 5)}, reg(rest[1]), reg(rest[2]), reg(rest[3]),
                             reg(rest[4]), tables_.data() + below(rest[5], tables_.size() + 1), rest[6],
                             rest[7]});
  }
  for (auto rest = program.levels; !rest.empty(); rest = rest.subspan(3)) {
    const Instruction* begin = levels_.empty() ? instructions_.data() : levels_.back().end;
    const Instruction* end = instructions_.data() + below(rest[2], instructions_.size() + 1);
    require(begin <= end, "the levels are out of order");
    levels_.push_back({reg(rest[0]), reg(rest[1]), begin, end});
  }
  for (Var x{}; x < root.model().variable_count(); ++x) registers_[x] = root.domains().first(x);
  levels_[0].untried = registers_[levels_[0].values];
}

// Decides `a` and runs the level's instructions. Returns their end if none fails.
[[gnu::always_inline]] inline const Backtracking::Instruction* Backtracking::first_failure(const Level& level,
                                                                                           Val a) {
  Word* const r = registers_.data();
  r[level.x] = a;
  const Instruction *own = level.begin, *const end = level.end;
  for (; own != end; ++own) {
    const Word in = r[own->in], x = r[own->x];
    Word out;
    if (own->opcode == Opcode::kTake) {
      if (in & own->table[x]) break;
      out = in | own->table[x];
    } else if (own->opcode >= Opcode::kRestrict) {
      if (!(out = in & own->table[r[own->row] * own->span + x])) break;
      if (own->opcode == Opcode::kDerive) out = std::countr_zero(out);
    } else if (own->opcode == Opcode::kAdd) {
      if ((out = in + own->table[x]) - own->low > own->span) break;
    } else if (!(out = in & ~x)) {
      break;
    }
    r[own->out] = out;
  }
  return own;
}

bool Backtracking::is_solution() {
  Domains& domains = solver_.domains();
  domains.push();
  domains.cause = kNone;
  for (Var x : order_) require(domains.assign(x, Val(registers_[x])), "the program has left a domain");
  const bool holds = solver_.propagate();
  solver_.backtrack();
  ticker_.spend(2 * order_.size());
  return holds;
}

std::optional<NodeId> Backtracking::advance(uint64_t budget) {
  constexpr uint64_t kQuartersAtOnce = 4096;
  Level *const first = levels_.data(), *const last = &levels_.back();
  for (const uint64_t start = ticker_.work(); !root_ && ticker_.work() - start <= budget;) {
    Level* level = first + depth_;
    uint64_t quarters = 0;
    while (quarters < kQuartersAtOnce && (level->untried || level != first)) {
      if (!level->untried) {
        --level;
        continue;
      }
      const Val a = Val(std::countr_zero(level->untried));
      level->untried &= level->untried - 1;
      const Instruction* stop = first_failure(*level, a);
      quarters += kQuartersPerMove + (stop - level->begin);
      if (stop != level->end) continue;
      if (level != last) {
        ++level;
        level->untried = registers_[level->values];
      } else if (is_solution()) {
        solutions_.add(registers_);
      }
    }
    depth_ = level - first;
    ticker_.spend(quarters / 4);
    if (level == first && !level->untried) root_ = solutions_.root(store_, ticker_);
  }
  return root_;
}

// Tries every value of a level, and goes on from one that passes. That one stands for all of them.
void Backtracking::probe(Estimate& total, uint64_t seed) {
  Random random(seed);
  double weight = 1;
  for (const Level& level : levels_) {
    const uint64_t start = ticker_.work();
    const Word values = registers_[level.values];
    uint64_t quarters = 0, passed = 0;
    Val chosen{};
    for_each_bit({&values, 1}, [&](Val a) {
      const Instruction* stop = first_failure(level, a);
      quarters += kQuartersPerMove + (stop - level.begin);
      if (stop != level.end) return void(++total.failures[stop - instructions_.data()]);
      if ((&level != &levels_.back() || is_solution()) && random.next() % ++passed == 0) chosen = a;
    });
    total.work += weight * (ticker_.work() - start + quarters / 4.0);
    total.moves += weight * std::popcount(values);
    ticker_.spend(4 + quarters / 2);
    // Beyond this, no estimate is of use, and it stays well within a double.
    weight = std::min(weight * passed, 1e100);
    if (!passed) return;
    first_failure(level, chosen);
  }
  total.solutions += weight;
}

Backtracking::Estimate Backtracking::estimate(uint64_t budget) {
  Estimate total{.failures = Key(instructions_.size())};
  uint64_t probes = 0;
  for (const uint64_t start = ticker_.work(); ticker_.work() - start <= budget;)
    probe(total, scramble(++probes));
  total.work /= probes, total.moves /= probes, total.solutions /= probes;
  return total;
}

}  // namespace mddg::compiler
