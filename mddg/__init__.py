"""Compile a constraint network once, then count, enumerate, condition and optimise on the result."""

import os

# In a checkout, the extension and three of the subpackages live in the installed copy.
if not os.path.isdir(os.path.join(__path__[0], "compiler")):
    import pkgutil

    __path__ = pkgutil.extend_path(__path__, __name__)

from typing import TYPE_CHECKING

from mddg.collector import imported

if TYPE_CHECKING:
    from mddg.api.audit import audit as audit
    from mddg.api.compile import compile as compile
    from mddg.api.count_and_solve import count as count
    from mddg.api.count_and_solve import solve as solve
    from mddg.api.diagram import Diagram as Diagram
    from mddg.api.diagram import load as load
    from mddg.api.session import Session as Session
    from mddg.compiler.audit.findings import Finding as Finding
    from mddg.compiler.limits import Progress as Progress
    from mddg.compiler.topdown.plans import Component as Component
    from mddg.diagram.walking import Node as Node
    from mddg.errors import Error as Error
    from mddg.errors import InputError as InputError
    from mddg.errors import InputWarning as InputWarning
    from mddg.errors import LimitReached as LimitReached
    from mddg.errors import NoSolution as NoSolution
    from mddg.formats.cpmpy_models import from_cpmpy as from_cpmpy
    from mddg.formats.readers import read as read
    from mddg.network import Expression as Expression
    from mddg.network import Network as Network
    from mddg.network import Variable as Variable
    from mddg.network import all_different as all_different
    from mddg.network import element as element
    from mddg.network import table as table
    from mddg.network.constraints.channels import inverse as inverse
    from mddg.network.constraints.circuits import circuit as circuit
    from mddg.network.constraints.comparison import all_equal as all_equal
    from mddg.network.constraints.counting import cardinality as cardinality
    from mddg.network.constraints.counting import n_values as n_values
    from mddg.network.constraints.counting import occurrences as occurrences
    from mddg.network.constraints.folds import all_of as all_of
    from mddg.network.constraints.folds import any_of as any_of
    from mddg.network.constraints.folds import if_then_else as if_then_else
    from mddg.network.constraints.folds import maximum as maximum
    from mddg.network.constraints.folds import minimum as minimum
    from mddg.network.constraints.ordering import increasing as increasing
    from mddg.network.constraints.ordering import lex_increasing as lex_increasing
    from mddg.network.constraints.packing import bin_packing as bin_packing
    from mddg.network.constraints.scheduling import cumulative as cumulative
    from mddg.network.constraints.scheduling import no_overlap as no_overlap
    from mddg.network.constraints.sequences import regular as regular
    from mddg.network.rules import Rule as Rule
    from mddg.network.tables import ANY as ANY
    from mddg.queries.explanation import Explanation as Explanation
    from mddg.queries.optimization import Optimum as Optimum
else:
    # Each name's module is imported on first use, so that a quick query does not pay for the compiler.
    _EXPORTS = {
        "mddg.api.audit": "audit",
        "mddg.api.compile": "compile",
        "mddg.api.count_and_solve": "count solve",
        "mddg.api.diagram": "Diagram load",
        "mddg.api.session": "Session",
        "mddg.compiler.audit.findings": "Finding",
        "mddg.compiler.limits": "Progress",
        "mddg.compiler.topdown.plans": "Component",
        "mddg.diagram.walking": "Node",
        "mddg.errors": "Error InputError InputWarning LimitReached NoSolution",
        "mddg.formats.cpmpy_models": "from_cpmpy",
        "mddg.formats.readers": "read",
        "mddg.network": "Expression Network Variable all_different element table",
        "mddg.network.constraints.channels": "inverse",
        "mddg.network.constraints.circuits": "circuit",
        "mddg.network.constraints.comparison": "all_equal",
        "mddg.network.constraints.counting": "cardinality n_values occurrences",
        "mddg.network.constraints.folds": "all_of any_of if_then_else maximum minimum",
        "mddg.network.constraints.ordering": "increasing lex_increasing",
        "mddg.network.constraints.packing": "bin_packing",
        "mddg.network.constraints.scheduling": "cumulative no_overlap",
        "mddg.network.constraints.sequences": "regular",
        "mddg.network.rules": "Rule",
        "mddg.network.tables": "ANY",
        "mddg.queries.explanation": "Explanation",
        "mddg.queries.optimization": "Optimum",
    }
    _HOMES = {name: module for module, names in _EXPORTS.items() for name in names.split()}
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'mddg' has no attribute {name!r}")
        globals()[name] = value = getattr(imported(_HOMES[name]), name)
        return value

    def __dir__() -> list[str]:
        return list(__all__)
