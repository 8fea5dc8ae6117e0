"""What a test returns."""

from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from irgtest._support.format_3 import with_citations
from irgtest._support.frames import frame_of
from irgtest._support.stored import public
from irgtest._support.text import Report, brief_signature, plain
from irgtest._support.typing import State
from irgtest.results._findings import (
    BEYOND_COUNT_NOTE,
    STEADIED_NOTE,
    component_table,
    findings,
    furthest_count,
    how_far,
    is_constant,
    is_far,
    is_off_beyond_its_count,
    shown_z,
)
from irgtest.results._methods import methods_text
from irgtest.results._values import ResultValues
from irgtest.results._wording import in_a_sentence, verdict_of
from irgtest.results.figures._verdict import plot_components, plot_null_distribution
from irgtest.statistics._comparing import effect_size

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

_ROOM_IN_A_LINE = 66


@public
@brief_signature
@dataclass(frozen=True, eq=False, repr=False)
class TestResult(ResultValues):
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
    calibration : {"fixed", "conditional", "adjusted", "asymptotic", "permutation"}
        The one that was used.
    method, hypothesis : str
        The test and its null hypothesis, in words.
    notes : tuple of str
        What else a reader of the p-value must know. Each is an `irgtest.exceptions.Message`.
    components : tuple of Component
        For the omnibus test, one for each statistic.
    expected, interval, z
        As in `Component`, for a test of one statistic against null graphs; else None.
    factor : float or None
        The largest `Component` ``factor``: how far off the model is, in plain counts. Unlike z, it
        does not grow with the network. None for a test that has no counts.
    degrees_of_freedom : int or None
        For a likelihood ratio of nested models.
    warnings : tuple of str
        Those of the notes that were also given as warnings.
    pvalue_range : tuple of two floats, or None
        Where groups or positions were drawn from their posterior, the least and the greatest
        p-value of five draws. ``pvalue`` is that of the middle one. The others have fewer null
        graphs: a tenth, but at least 99.
    seed : int
        The ``random_state`` that gives this result again.
    version : str
        That of irgtest.
    used_chain : bool
        Whether a Markov chain led from the graph to its null graphs.
    is_exact : bool
        Whether the level holds exactly under the hypothesis, and not just approximately.
    n_resampled : int or None
        How many pairs the kernels drew to flip in each graph. None if they flipped all.
    held : tuple of str
        What the null graphs share with the graph: "edges", "block_edges", "degrees", the degrees
        of one side as "first_degrees" or "second_degrees", "mutual_pairs", and the terms' "totals"
        or, where they are held loosely, "numeric_totals". With weights: "strengths",
        "first_strengths", "second_strengths", "total_count" and "ties".
    kind, model, procedure : str
        The kind of graph; and the model and the test, as a sentence names them.
    groups : str or None
        The vertex attribute that holds the model's groups, if they came from one.
    citations : tuple of (str, str)
        For each source that the result rests on, a sentence and its reference.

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

    def __post_init__(self) -> None:
        null = np.array(self.null_distribution, float)
        null.flags.writeable = False
        object.__setattr__(self, "null_distribution", null)
        object.__setattr__(self, "reject", bool(self.pvalue <= self.alpha))

    def _from_plain(self, attributes: State) -> State:
        return attributes if "citations" in attributes else with_citations(attributes)

    def __setstate__(self, state: State) -> None:
        super().__setstate__(state)
        self.__post_init__()

    def _effect(self, name: str) -> Any:
        if self.components or not len(self.null_distribution):
            return None
        return getattr(effect_size(np.append(self.statistic, self.null_distribution)), name)

    @property
    def expected(self) -> float | None:
        """The null graphs' mean."""
        return cast(float | None, self._effect("expected"))

    @property
    def interval(self) -> tuple[float, float] | None:
        """Their central 95%."""
        return cast(tuple[float, float] | None, self._effect("interval"))

    @property
    def z(self) -> float | None:
        """The distance from their mean, in standard deviations."""
        return cast(float | None, self._effect("z"))

    @property
    def factor(self) -> float | None:
        """The largest factor by which a count lies outside the null graphs' central 95%."""
        furthest = furthest_count(self)
        return furthest and furthest.factor

    def to_dict(self) -> dict[str, Any]:
        """Return every attribute, and ``n_simulations``, in types that JSON can hold.

        Returns
        -------
        dict
            Infinite numbers are None.
        """
        values = {each.name: plain(getattr(self, each.name)) for each in fields(self)}
        values |= {
            key: plain(getattr(self, key)) for key in ("expected", "interval", "z", "factor")
        }
        return {**values, "n_simulations": len(self.null_distribution)}

    def to_frame(self) -> "pandas.DataFrame":
        """Return a row for each statistic. It needs pandas.

        Returns
        -------
        pandas.DataFrame
            Indexed by the statistics' names, with a column for each attribute of a `Component`. An
            interval takes two, whose names end in ``_low`` and ``_high``. A test of one statistic
            has one row.
        """
        if not self.components:
            keys = "statistic", "pvalue", "expected", "interval", "z"
            row = {key: getattr(self, key) for key in keys}
            return frame_of([_flat(row)], [self.method], "name")
        rows = [{"title": each.title} | _flat(each._asdict()) for each in self.components]
        return frame_of(rows, [row.pop("name") for row in rows], "name")

    def methods_text(self) -> str:
        """Describe the test in a few sentences for a paper.

        Returns
        -------
        str
            A paragraph on the model, the test, its calibration, the null graphs, the seed, the
            version and the outcome, with any warnings. The references follow it.
        """
        return methods_text(self)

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
        draw = plot_components if self.components else plot_null_distribution
        return draw(self, ax=ax)

    def _findings(self) -> list[tuple[str, str]]:
        """Return the lines that say what is off."""
        return findings(self)

    def _report(self, in_full: bool = False) -> Report:
        n_null = len(self.null_distribution)
        source = (
            f"{self.calibration}, {n_null:,} {self._null_words}" if n_null else self.calibration
        )
        lines = [
            ("Result", f"{verdict_of(self)}: p = {self.pvalue:.3g}"),
            ("Hypothesis", self.hypothesis),
            *self._findings(),
        ]
        if is_far(self):
            lines.append(("How far", how_far(self)))
        if self.pvalue_range:
            low, high = self.pvalue_range
            spread = f"That is the median of five posterior draws, whose p runs from {low:.3g}"
            lines.insert(1, ("", f"{spread} to {high:.3g}."))
        if not self.components:
            low, high = self.critical_values
            usual = f"{low:.4g} to {high:.4g}" if np.isfinite(low) else f"up to {high:.4g}"
            distance = "" if self.z is None else f"; z = {self.z:.1f}"
            lines.append(
                ("Statistic", f"{self.statistic:.4g} (usual under the null: {usual}{distance})")
            )
        if constant := [in_a_sentence(each) for each in self.components if is_constant(each)]:
            lines.append(
                ("Held constant", ", ".join(constant) if in_full else _in_one_line(constant))
            )
        lines.append(("Calibration", source))
        lines += [("Warning" if note in self.warnings else "Note", note) for note in self.notes]
        if in_full and any(shown_z(each) != each.z for each in self.components):
            lines.append(("Note", STEADIED_NOTE))
        if in_full and any(map(is_off_beyond_its_count, self.components)):
            lines.append(("Note", BEYOND_COUNT_NOTE))
        return Report(self.method, lines)

    def summary(self) -> Report:
        """Give the printed result, and below it the full table of an omnibus test.

        Returns
        -------
        Report
            Print it, or show it in a notebook.
        """
        return replace(self._report(in_full=True), table=component_table(self.components))

    def __str__(self) -> str:
        return repr(self._report())

    def __format__(self, style: str) -> str:
        return format(self._report(), style)

    def __repr__(self) -> str:
        return (
            f"{type(self).__name__}(statistic={self.statistic:.6g}, pvalue={self.pvalue:.6g}, "
            f"reject={self.reject}, calibration={self.calibration!r})"
        )

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()


def _in_one_line(names: list[str]) -> str:
    """List as many names as fit beside a label, and count the others."""
    shown = [
        name for i, name in enumerate(names) if len(", ".join(names[: i + 1])) < _ROOM_IN_A_LINE
    ]
    if shown == names:
        return ", ".join(shown)
    return f"{', '.join(shown)} and {len(names) - len(shown)} more"


def _flat(row: dict[str, Any]) -> dict[str, Any]:
    """Give each interval two columns, and a missing number NaN."""
    flat = {}
    for key, value in row.items():
        if key.endswith("interval"):
            flat[f"{key}_low"], flat[f"{key}_high"] = value or (np.nan, np.nan)
        else:
            flat[key] = (
                np.nan if value is None and key not in ("theme", "finding", "term") else value
            )
    return flat
