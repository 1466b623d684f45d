"""`Session`: an interactive configuration that can give its diagram."""

from mddg.api.diagram import Diagram, diagram_over
from mddg.queries.configuration import Configuration


class Session(Configuration):
    """One user's choices on a diagram, from `Diagram.session`. Use it from one thread at a time."""

    @property
    def diagram(self) -> Diagram:
        """The diagram under the current choices, for any other query."""
        return diagram_over(self._conditioned)
