#include "compiler/apply/bottom_up/native/conjoining.hpp"

#include "compiler/apply/bottom_up/native/writing.hpp"

namespace mddg::apply {

Conjoining::Conjoining(compiler::Solver& root, std::vector<Var> order, std::vector<Step> steps,
                       std::vector<Module> modules, diagram::NodeStore& store, Ticker& ticker)
    : model_(root.model()),
      store_(store),
      ticker_(ticker),
      steps_(std::move(steps)),
      modules_(std::move(modules)),
      encoding_(root.domains(), order),
      bdd_(encoding_.levels(), ticker),
      constraint_builder_(root, encoding_, bdd_, ticker),
      unbuilt_(compiler::OpenConstraints(root, true).ids) {
  require(root.is_consistent() && store.value_start == model_.value_start() && !steps_.empty(),
          "the schedule does not fit the model");
  std::ranges::reverse(unbuilt_);
  std::vector<bool> is_quantified(model_.variable_count());
  for (size_t k = 0; k < steps_.size(); ++k) {
    for (uint32_t operand : steps_[k].first)
      require(operand / 2 < order.size() + unbuilt_.size() + k, "a step follows its operands");
    for (Var x : steps_[k].second)
      require(encoding_.has(x), "an order leaves out a variable"), is_quantified[x] = true;
  }
  for (Var x : order) {
    if (model_.in_diagram(x) && !is_quantified[x]) shown_.push_back(x);
    std::vector<Bdd::Function> cases;
    for (Val a : encoding_.values(x)) cases.push_back(a == 1 ? Bdd::kAlways : Bdd::kNever);
    wires_.push_back(encoding_.select(bdd_, x, std::move(cases)));
  }
}

std::optional<NodeId> Conjoining::advance(uint64_t budget) {
  // An operation that is cut short starts again, with what the cache has kept. So its turns must grow.
  const uint64_t deadline = ticker_.work() + std::max(budget, lost_work_);
  for (; !unbuilt_.empty(); unbuilt_.pop_back()) {
    if (ticker_.work() >= deadline) return std::nullopt;
    wires_.push_back(constraint_builder_.build(unbuilt_.back()));
  }
  for (; next_step_ < steps_.size(); ++next_step_) {
    if (operands_.empty()) begin(steps_[next_step_]);
    if (!finish_step(deadline)) return std::nullopt;
    wires_.push_back(std::exchange(operands_, {})[0]);
  }
  return write();
}

NodeId Conjoining::write() {
  if (wires_.back() == Bdd::kNever) return kFalse;
  Writer writer(bdd_, encoding_, shown_, model_, store_, ticker_);
  for (auto module = modules_.rbegin(); module != modules_.rend(); ++module) {
    const auto& [x, wire, inputs] = *module;
    writer.write_module(x, wires_.at(wire), inputs);
  }
  return writer.root(wires_.back());
}

// The operands are conjoined from the deepest up, so that each new one tends to go on top of the result.
void Conjoining::begin(const Step& step) {
  operands_.push_back(Bdd::kAlways);
  for (uint32_t operand : step.first) operands_.push_back(wires_[operand / 2] ^ (operand & 1));
  std::ranges::stable_sort(operands_, {}, [&](Bdd::Function f) { return bdd_.level(f); });
  for (Var x : step.second) {
    for (uint32_t k = 0; k < encoding_.bits(x); ++k)
      levels_to_quantify_.push_back(encoding_.first_level(x) + k);
  }
  ticker_.spend(10 * operands_.size());
}

bool Conjoining::finish_step(uint64_t deadline) {
  while (operands_.size() > 1 || !levels_to_quantify_.empty()) {
    const uint64_t start = ticker_.work();
    const bool conjoins = operands_.size() > 1;
    const Bdd::Function result = conjoins ? bdd_.conjoin(operands_.end()[-2], operands_.back(), deadline)
                                          : bdd_.exists(levels_to_quantify_.back(), operands_[0], deadline);
    lost_work_ = result == Bdd::kUnfinished ? lost_work_ + ticker_.work() - start : 0;
    if (result == Bdd::kUnfinished) return false;
    (conjoins ? operands_ : levels_to_quantify_).pop_back();
    operands_.back() = result;
  }
  return true;
}

}  // namespace mddg::apply
