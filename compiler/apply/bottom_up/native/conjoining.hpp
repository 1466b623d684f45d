// Follows a schedule of conjunctions of BDDs, and writes the last into a node store.
#pragma once

#include <optional>
#include <tuple>

#include "compiler/apply/bottom_up/native/constraints.hpp"
#include "mddg/diagram/native/node_store.hpp"

namespace mddg::apply {

class Conjoining {
 public:
  // The operands to conjoin, and the variables to quantify away after that. An operand is twice an earlier
  // wire, plus 1 if it is negated.
  using Step = std::pair<Key, std::vector<Var>>;
  // A Boolean variable, the wire that it stands for, and the number of that wire's inputs. The inputs of all
  // the modules end the order, and nothing else depends on them. No module is constant.
  using Module = std::tuple<Var, uint32_t, uint32_t>;

  // The wires are numbered: first "x has value 1" for each variable of `order`, then the open constraints of
  // `root`, then the `steps`.
  Conjoining(compiler::Solver& root, std::vector<Var> order, std::vector<Step> steps,
             std::vector<Module> modules, diagram::NodeStore& store, Ticker& ticker);

  // The root, once the last step is done.
  std::optional<NodeId> advance(uint64_t budget);
  double share_done() const { return double(next_step_) / steps_.size(); }
  size_t bytes() { return bdd_.bytes() + constraint_builder_.bytes(); }

 private:
  void begin(const Step& step);
  bool finish_step(uint64_t deadline);
  NodeId write();

  const compiler::Model& model_;
  diagram::NodeStore& store_;
  Ticker& ticker_;
  const std::vector<Step> steps_;
  const std::vector<Module> modules_;
  const Encoding encoding_;
  Bdd bdd_;
  ConstraintBuilder constraint_builder_;
  std::vector<Var> shown_;
  Key unbuilt_;  // constraints, the next one last

  std::vector<Bdd::Function> wires_;
  size_t next_step_ = 0;
  // What is left of the step at hand.
  std::vector<Bdd::Function> operands_;
  Key levels_to_quantify_;
  uint64_t lost_work_ = 0;
};

}  // namespace mddg::apply
