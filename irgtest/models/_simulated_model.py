"""The model that users give by its graphs."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NoReturn, Self

import igraph
import numpy as np

from irgtest._support.checks import check_choice, check_integer, counted
from irgtest._support.seeds import draw_seeds, root_seed
from irgtest._support.stored import public
from irgtest._support.text import Report
from irgtest._support.typing import GraphLike, GraphsLike, RandomState
from irgtest.models._estimator import EstimatedModel, GraphModel
from irgtest.models.simulated._ergmx import parameters_from
from irgtest.models.simulated._fitted_statistics import checked_table
from irgtest.models.simulated._hypothesis import Simulator
from irgtest.models.simulated._source import Source


class _NoLikelihoodError(ValueError, AttributeError):
    """It is an AttributeError too, so that ``hasattr(model, "p_")`` is simply false."""


@public
class SimulatedModel(GraphModel):
    """Any model that can be simulated: a fitted ERGM, preferential attachment, a learned generator.

    It is given in full, and needs no ``fit``. It has no likelihood or edge probabilities, so
    `LikelihoodRatioTest`, `compare_models`, ``score`` and ``bic`` refuse it.

    Parameters
    ----------
    source : function or sequence of graphs
        A function from a NumPy generator to a graph, or graphs that were simulated already. A test
        takes the first ``n_simulations`` of a sequence, and a shorter one whole.
    fitted_statistics : function or table, optional
        What the model was fitted to match, such as an ERGM's terms. **Give it whenever the model
        was fitted to the graph that is to be tested.** A function takes an ``igraph.Graph``, and
        returns a number, a sequence or a mapping. A table has the observed graph's row first, and
        then one for each graph of the sequence.
    same_vertices : bool, optional
        Whether the simulated vertices are those of the tested graph. By default they are if both
        have the same attributes, or the same names that do more than count from 0 or 1. Otherwise
        their order means nothing, and every graph is shuffled.
    name : str, optional
        What results, reports and the methods text call it, such as "small world".
    weight : str or None, default="weight"
        The edge attribute whose weights are tested too, if both the simulated graphs and the tested
        one have such. A matrix has them in its entries. None tests the ties alone.

    Notes
    -----
    **Hypothesis.** The graph was drawn as the simulated ones were. With ``fitted_statistics`` T, it
    was drawn from some model like the fitted one, whatever its parameters.

    **Algorithm.** The simulated graphs are the null graphs, which is exact for a model that never
    saw the graph. With T, each statistic S is first regressed over all the graphs::

        S = a + b' T + T' C T + residual

    and the residuals are ranked. The calibration is then ``"adjusted"``, and approximate.

    Python's and NumPy's global generators are seeded for each call of a function, and restored
    afterwards. So igraph's and NetworkX's generators give one result for one seed.

    Examples
    --------
    >>> import igraph
    >>> from irgtest import OmnibusTest, SimulatedModel
    >>> from irgtest.datasets import load_karate
    >>> model = SimulatedModel(lambda rng: igraph.Graph.Barabasi(34, 1))
    >>> OmnibusTest(n_simulations=99, random_state=0).fit(model).test(load_karate()).reject
    True
    """

    # For a model that was stored before it had these.
    name: str | None = None
    weight: str | None = None

    def __init__(
        self,
        source: Callable[[np.random.Generator], GraphLike] | Sequence[GraphLike],
        *,
        fitted_statistics: Any = None,
        same_vertices: bool | None = None,
        name: str | None = None,
        weight: str | None = "weight",
    ) -> None:
        self.source = source
        self.fitted_statistics = fitted_statistics
        self.same_vertices = same_vertices
        self.name = name
        self.weight = weight

    @classmethod
    def from_ergmx(cls, fit: Any, n_graphs: int = 999, *, random_state: RandomState = None) -> Self:
        """Take an ERGM that ergmx has fitted, with its graphs, its statistics and its formula.

        Parameters
        ----------
        fit : ergmx.ErgmFit
            What ``ergmx.ergm`` returns. One that has not converged gets a warning.
        n_graphs : int, default=999
            How many graphs to simulate. A pilot run chooses the steps between them.
        random_state : int, Generator or RandomState, optional
            Seeds the simulation.

        Returns
        -------
        SimulatedModel
            To be tested on the network of the fit.

        Examples
        --------
        >>> import ergmx
        >>> from irgtest import SimulatedModel
        >>> from irgtest.datasets import load_florentine
        >>> fit = ergmx.ergm(load_florentine(), "edges + nodecov('wealth')")
        >>> SimulatedModel.from_ergmx(fit, 99, random_state=0).name
        "ERGM with the terms edges + nodecov('wealth')"
        """
        seed = int(draw_seeds(root_seed(random_state), "ergmx", 1)[0])
        return cls(**parameters_from(fit, check_integer("n_graphs", n_graphs, 1), seed))

    def fit(self, graph: GraphsLike | None = None, y: object = None) -> Self:
        """Check the parameters. There is nothing to learn.

        Parameters
        ----------
        graph, y : ignored
            For scikit-learn.

        Returns
        -------
        SimulatedModel
            This model.
        """
        self._null_model()
        return self

    def __sklearn_is_fitted__(self) -> bool:
        return True

    def __sklearn_clone__(self) -> Self:
        # scikit-learn's own would copy every graph.
        return type(self)(**self.get_params(deep=False))

    def __getattr__(self, name: str) -> NoReturn:
        """Say why it lacks what only an estimated model has."""
        if not name.startswith("_") and hasattr(EstimatedModel, name):
            self._fitted()
        raise AttributeError(f"'SimulatedModel' object has no attribute {name!r}")

    def _null_model(self) -> Simulator:
        source = Source(self.source)
        source.check()
        check_choice("same_vertices", self.same_vertices, (None, True, False))
        if not (self.fitted_statistics is None or callable(self.fitted_statistics)):
            checked_table(self.fitted_statistics, source)
        if not isinstance(self.name, str | None):
            raise TypeError(f"name must be text, got {self.name!r}.")
        return Simulator(
            source.with_weights(self.weight), self.fitted_statistics, self.same_vertices, self.name
        )

    def _fitted(self) -> NoReturn:
        raise _NoLikelihoodError(
            "A SimulatedModel has no likelihood or edge probabilities, and this needs them. Test "
            "it with OmnibusTest or GKSSTest, or use a LogisticModel or a LatentSpaceModel."
        )

    def sample(
        self, n_graphs: int | None = None, random_state: RandomState = None
    ) -> igraph.Graph | list[igraph.Graph]:
        """Draw graphs from the function, or take some of the sequence at random.

        Parameters
        ----------
        n_graphs : int, optional
            The length of the list to return. By default one graph is returned alone.
        random_state : int, Generator or RandomState, optional
            The seed.

        Returns
        -------
        igraph.Graph or list of igraph.Graph
            With their own names and vertex attributes.
        """
        source = self._null_model().source
        count = 1 if n_graphs is None else check_integer("n_graphs", n_graphs, 1)
        seeds = draw_seeds(root_seed(random_state), "sample", count).tolist()
        numbers = [seed % source.size for seed in seeds] if source.size else range(count)
        graphs = [source.graph(*each).to_igraph() for each in zip(numbers, seeds, strict=True)]
        return graphs[0] if n_graphs is None else graphs

    def summary(self) -> Report:
        """Describe the model.

        Returns
        -------
        Report
            Print it, or show it in a notebook.
        """
        source = self._null_model().source
        graphs = "a function draws them" if source.size is None else counted(source.size, "graph")
        fitted = "none are given" if self.fitted_statistics is None else "a test adjusts for them"
        lines = [
            ("Graphs", f"{source.kind.title}, {source.kind.n_vertices:,} vertices; {graphs}"),
            ("Fitted statistics", fitted),
        ]
        return Report(f"Simulated model: {self.name}" if self.name else "Simulated model", lines)

    def __repr__(self, N_CHAR_MAX: int = 700) -> str:
        # scikit-learn's own would print every graph.
        size = (
            f"<{counted(len(self.source), 'graph')}>" if hasattr(self.source, "__len__") else None
        )
        words = [size or getattr(self.source, "__name__", type(self.source).__name__)]
        if self.fitted_statistics is not None:
            words.append(
                f"fitted_statistics={getattr(self.fitted_statistics, '__name__', '<table>')}"
            )
        if self.same_vertices is not None:
            words.append(f"same_vertices={self.same_vertices}")
        if self.name is not None:
            words.append(f"name={self.name!r}")
        return f"SimulatedModel({', '.join(words)})"
