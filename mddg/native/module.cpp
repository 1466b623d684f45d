// The one extension module. Each folder of kernels has a bindings.cpp, which fills a submodule.
#include <nanobind/nanobind.h>

namespace mddg {
using nanobind::module_;
void bind_diagram(module_), bind_heuristics(module_), bind_queries(module_), bind_text(module_);
void bind_propagation(module_), bind_sat(module_), bind_simplify(module_), bind_topdown(module_);
void bind_dp(module_), bind_enumeration(module_), bind_apply(module_), bind_bottom_up(module_),
    bind_tree_search(module_), bind_distributed(module_);
}  // namespace mddg

NB_MODULE(_native, module) {
  using namespace mddg;
  bind_text(module);
  bind_diagram(module.def_submodule("diagram"));
  bind_heuristics(module.def_submodule("heuristics"));
  bind_queries(module.def_submodule("queries"));
  const module_ compiler = module.def_submodule("compiler");
  for (auto bind : {bind_propagation, bind_sat, bind_simplify, bind_topdown, bind_dp, bind_enumeration,
                    bind_apply, bind_bottom_up, bind_tree_search, bind_distributed})
    bind(compiler);
}
