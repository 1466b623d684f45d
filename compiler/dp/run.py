"""Dynamic programming under one order, advanced a little at a time."""

from __future__ import annotations

from mddg._native import compiler as native
from mddg.compiler.dp.orders import Order, native_network
from mddg.compiler.engine import KernelRun, Part


class DpRun(KernelRun[native.Programme]):
    """It starts its own threads, for the layers that are large."""

    engine = "dp"

    def __init__(self, part: Part, order: Order) -> None:
        super().__init__(part)
        layers = order.variables.tolist(), order.moves.tolist()
        self._kernel = native.Programme(
            native_network(part), *layers, self.store, part.settings.threads, self._ticker
        )

    @property
    def forecast(self) -> float:
        """The work that is left, judged by how the layers so far compare with their estimates."""
        return self._kernel.forecast()

    @property
    def share_done(self) -> float:
        return self.work / (1 + self.work + self.forecast)
