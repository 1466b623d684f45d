"""Fault trees in the Open-PSA Model Exchange Format.

The variables are the basic events below the top event, and the one constraint is that the top event occurs.
A gate is an expression that its parents share, so it is no variable and changes no count.
"""

from collections.abc import Sequence

from mddg.formats.readers.openpsa.definitions import Model
from mddg.formats.readers.openpsa.gates import add_top_event
from mddg.formats.readers.openpsa.probabilities import add_probabilities
from mddg.formats.text.source import Source
from mddg.network.network import Network


def read_together(
    sources: Sequence[Source],
    network: Network,
    *,
    top_event: str | None = None,
    mission_time: float | None = None,
) -> None:
    model = Model(sources)
    events = add_top_event(model, top_event, network)
    add_probabilities(model, events, mission_time, network)
