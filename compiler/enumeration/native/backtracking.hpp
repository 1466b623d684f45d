// Backtracking in a fixed order, in which the work of a decision is a short list of instructions.
//
// Each instruction writes a register of its own, so nothing is ever undone. The instructions may let through
// an assignment that is no solution, since the solver checks each before it is listed.
#pragma once

#include <optional>

#include "compiler/enumeration/native/solution_list.hpp"
#include "compiler/propagation/native/solver.hpp"

namespace mddg::compiler {

enum class Opcode : uint32_t {
  kAdd,       // out = in + table[x], and fails unless out - low <= span, modulo 2^64
  kTake,      // out = in | table[x], and fails if they overlap
  kExclude,   // out = in & ~x, and fails if that is empty
  kRestrict,  // out = in & table[row * span + x], and fails if that is empty
  kDerive,    // the same, but out is the position of the one bit
};

class Backtracking {
 public:
  // As `mddg.compiler.enumeration.program.Program` describes it.
  struct Program {
    std::span<const Word> registers, tables, instructions, levels;
    std::span<const Var> order;
  };
  // Of the whole search, but for the `failures` of each instruction, which are those of the sample.
  struct Estimate {
    double work = 0, moves = 0, solutions = 0;
    Key failures;
  };

  Backtracking(const Solver& root, const Program& program, diagram::NodeStore& store, Ticker& ticker);

  // Follows random paths for about `budget` work (Knuth, "Estimating the efficiency of backtrack programs",
  // 1975). Only call it before `advance`.
  Estimate estimate(uint64_t budget);
  // Works for about `budget` more units. Returns the root once there is one.
  std::optional<NodeId> advance(uint64_t budget);
  size_t bytes() const { return solutions_.bytes() + sizeof(Word) * tables_.size(); }

 private:
  struct Instruction {
    Opcode opcode;
    uint32_t out, in, x, row;
    const Word* table;
    Word low, span;
  };
  struct Level {
    uint32_t x, values;  // registers
    const Instruction *begin, *end;
    Word untried = 0;
  };

  const Instruction* first_failure(const Level& level, Val a);
  bool is_solution();
  void probe(Estimate& total, uint64_t seed);

  Solver solver_;
  diagram::NodeStore& store_;
  Ticker& ticker_;
  const std::vector<Var> order_;
  const std::vector<Word> tables_;
  std::vector<Word> registers_;
  std::vector<Instruction> instructions_;
  std::vector<Level> levels_;
  size_t depth_ = 0;
  SolutionList solutions_;
  std::optional<NodeId> root_;
};

}  // namespace mddg::compiler
