"""What a test returns."""

from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from irgtest._typing import Array
from irgtest.inference._text import Report, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Component(NamedTuple):
    """One statistic of an omnibus test.

    Attributes
    ----------
    name : str
        The statistic's name.
    statistic : float
        Its observed value.
    pvalue : float
        Its p-value, had it been the only statistic.
    adjusted_pvalue : float
        Its Westfall-Young p-value, which allows for the others.
    direction : {"high", "low", "none"}
        Which side of the null graphs the value is on; "none" when it is on neither, as for a
        statistic that is constant under the null.
    meaning : str
        That direction in words.

    Examples
    --------
    >>> from irgtest import OmnibusTest
    >>> from irgtest.datasets import load_karate
    >>> graph = load_karate()
    >>> result = OmnibusTest(["triangles"], random_state=0).fit(graph).test(graph)
    >>> result.components[0].meaning
    'more triangles than the model allows'
    """

    name: str
    statistic: float
    pvalue: float
    adjusted_pvalue: float
    direction: str
    meaning: str


@dataclass(frozen=True, eq=False, repr=False)
class TestResult:
    """The outcome of a test. Print it, or show it in a notebook.

    Attributes
    ----------
    statistic : float
        The observed statistic. For the omnibus test, the least of the components' p-values.
    pvalue : float
        Never 0.
    reject : bool
        Whether ``pvalue <= alpha``.
    alpha : float
        The level.
    critical_values : tuple of two floats
        The quantiles of the null distribution that bound the usual values; infinite on a side
        that is not tested. Near them, or with ties, it is the p-value that decides.
    null_distribution : ndarray
        The statistic of each null graph; empty for an asymptotic p-value.
    calibration : {"fixed", "conditional", "asymptotic"}
        The one that was used.
    method, hypothesis : str
        The test and its null hypothesis, in words.
    notes : tuple of str
        What else a reader of the p-value must know.
    components : tuple of Component
        For the omnibus test, one for each statistic.
    degrees_of_freedom : int or None
        For a likelihood ratio against chi-square.

    Examples
    --------
    >>> from irgtest import GKSSTest
    >>> from irgtest.datasets import load_florentine
    >>> graph = load_florentine()
    >>> result = GKSSTest(random_state=0).fit(graph).test(graph)
    >>> round(result.statistic, 4), result.reject, result.calibration
    (1.0425, False, 'conditional')
    """

    __test__ = False  # for pytest, which collects classes by name

    statistic: float
    pvalue: float
    reject: bool = field(init=False)
    alpha: float
    critical_values: tuple[float, float]
    null_distribution: Array
    calibration: str
    method: str
    hypothesis: str
    notes: tuple[str, ...] = ()
    components: tuple[Component, ...] = ()
    degrees_of_freedom: int | None = None

    def __post_init__(self) -> None:
        null = np.array(self.null_distribution, float)
        null.flags.writeable = False
        object.__setattr__(self, "null_distribution", null)
        object.__setattr__(self, "reject", bool(self.pvalue <= self.alpha))

    def to_dict(self) -> dict[str, Any]:
        """Return every attribute, and ``n_simulations``, in types that JSON can hold.

        Returns
        -------
        dict
            Infinite numbers are None.
        """
        values = {each.name: plain(getattr(self, each.name)) for each in fields(self)}
        return {**values, "n_simulations": len(self.null_distribution)}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the null distribution or, for the omnibus test, the components.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes drawn in.
        """
        from irgtest import plotting

        draw = plotting.plot_components if self.components else plotting.plot_null_distribution
        return draw(self, ax=ax)

    def _findings(self) -> list[tuple[str, str]]:
        """Name the significant components or, if only their sum is, the most extreme."""
        if not (self.reject and self.components):
            return []
        found = [each for each in self.components if each.adjusted_pvalue <= self.alpha]
        least = min(each.pvalue for each in self.components)
        label = "What is off" if found else "Strongest signs"
        found = found or [each for each in self.components if each.pvalue == least <= self.alpha]
        return [
            ("" if i else label, f"{each.meaning} (adjusted p = {each.adjusted_pvalue:.3g})")
            for i, each in enumerate(sorted(found, key=lambda each: each.adjusted_pvalue))
        ]

    def _report(self) -> Report:
        verdict = "rejected" if self.reject else "not rejected"
        n_null = len(self.null_distribution)
        source = f"{self.calibration}, {n_null:,} null graphs" if n_null else self.calibration
        lines = [
            ("Result", f"{verdict} at level {self.alpha:g}: p = {self.pvalue:.3g}"),
            ("Hypothesis", self.hypothesis),
            *self._findings(),
        ]
        if not self.components:
            low, high = self.critical_values
            usual = f"{low:.4g} to {high:.4g}" if np.isfinite(low) else f"up to {high:.4g}"
            lines.append(("Statistic", f"{self.statistic:.4g} (usual under the null: {usual})"))
        lines += [("Calibration", source), *(("Note", note) for note in self.notes)]
        table = [
            (
                c.name,
                f"{c.statistic:.4g}",
                c.direction,
                f"{c.pvalue:.3g}",
                f"{c.adjusted_pvalue:.3g}",
            )
            for c in self.components
        ]
        header = [("Statistic", "Value", "Direction", "p", "Adjusted p")] * bool(table)
        return Report(self.method, lines, header + table)

    def __str__(self) -> str:
        return self._report().text()

    def __repr__(self) -> str:
        return (
            f"TestResult(statistic={self.statistic:.6g}, pvalue={self.pvalue:.6g}, "
            f"reject={self.reject}, calibration={self.calibration!r})"
        )

    def _repr_html_(self) -> str:
        return self._report().html()
