"""What ``joint_test`` returns."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from irgtest._support.files import check_target, write_atomically
from irgtest._support.frames import frame_of
from irgtest._support.stored import public
from irgtest._support.text import Report, brief_signature, plain
from irgtest._support.typing import FilePath, State
from irgtest.advice._advice import Advice
from irgtest.results._findings import findings
from irgtest.results._page import PAGES, Page
from irgtest.results._result import TestResult
from irgtest.results._sections import add_methods
from irgtest.results._wording import verdict_of
from irgtest.results.figures._style import DIVERGING, axes_or_new, literal, shortened
from irgtest.several.joint._coefficients import NO_COEFFICIENTS
from irgtest.several.joint._sums import STANDS_OUT

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

_OF_SUMS = (
    "The table has no counts, but each statistic's normal scores, summed over the networks and "
    "divided by the root of their number."
)
_NETWORKS_NAMED = 5
_MOST_LABELS = 60
_COLOUR_REACH = 4.0  # a z beyond this has the strongest colour


@public
class JointRow(NamedTuple):
    """One network of a joint test.

    Attributes
    ----------
    name : hashable
        Its key in the mapping, or else its position in the list.
    n_vertices, n_edges : int
        Its size.
    pvalue : float
        That of its own test.
    adjusted_pvalue : float
        For its largest standardised statistic, adjusted over the statistics and the networks.
    z : dict
        For each statistic, its distance from its null graphs in standard deviations; 0 if held.

    Examples
    --------
    >>> from irgtest import joint_test
    >>> from irgtest.datasets import load_florentine, load_karate
    >>> result = joint_test({"club": load_karate(), "city": load_florentine()}, random_state=0)
    >>> [network.name for network in result.networks if network.adjusted_pvalue <= 0.05]
    ['club']
    """

    name: Hashable
    n_vertices: int
    n_edges: int
    pvalue: float
    adjusted_pvalue: float
    z: dict[str, float]


@public
@brief_signature
@dataclass(frozen=True, eq=False, repr=False)
class JointResult(TestResult):
    """The outcome of `joint_test`: a `TestResult` that also has each network's.

    Its components are the statistics' normal scores, summed over the networks and divided by the
    root of their number. The last is the largest standardised statistic of any one network.

    Attributes
    ----------
    results : tuple or dict of TestResult
        By name, if the graphs were given by name. A tuple has None for a graph that was left out.
    networks : tuple of JointRow
        Of those that were tested, in order, the names, sizes, p-values and effect sizes.
    left_out : dict
        By name or position, why each of the others was not tested.
    coefficients : Report
        For a `LogisticModel`, each term's coefficient in one regression over all the networks, of
        which each keeps its own density and vertex effects. Its ``to_frame()`` has the
        ``estimate``, ``std_error`` and ``pvalue``, and a ``heterogeneity_pvalue`` for whether it
        varies.
    advice : Advice
        As for one network, from the sums over all. It is None in a result of version 0.1.

    Examples
    --------
    >>> from irgtest import joint_test
    >>> from irgtest.datasets import load_florentine, load_karate
    >>> result = joint_test({"club": load_karate(), "city": load_florentine()}, random_state=0)
    >>> result.reject, result.results["city"].reject
    (True, False)
    """

    results: Sequence[TestResult | None] | Mapping[Hashable, TestResult] = ()
    networks: tuple[JointRow, ...] = ()
    left_out: Mapping[Hashable, str] = field(default_factory=dict)
    coefficients: Report = field(default_factory=lambda: NO_COEFFICIENTS, kw_only=True)

    def _from_plain(self, attributes: State) -> State:
        return {"coefficients": NO_COEFFICIENTS} | super()._from_plain(attributes)

    advice: Advice | None = field(default=None, kw_only=True)

    def _each(self) -> list[TestResult]:
        results = self.results.values() if isinstance(self.results, Mapping) else self.results
        return [result for result in results if result is not None]

    def to_dict(self) -> dict[str, Any]:
        """Return every attribute, in types that JSON can hold.

        Returns
        -------
        dict
            ``results`` is a list in the order of ``networks``, without their null distributions.
        """
        results = [result.to_dict() for result in self._each()]
        for result in results:
            del result["null_distribution"]
        left_out = {str(name): why for name, why in self.left_out.items()}
        numbers = self.coefficients.numbers or {}
        coefficients = [
            {"name": row[0]} | {key: column[i] for key, column in numbers.items()}
            for i, row in enumerate(self.coefficients.table[1:])
        ]
        more = {
            "left_out": left_out,
            "coefficients": coefficients,
            "advice": self.advice and self.advice.sentence,
        }
        return super().to_dict() | {"results": results} | dict(plain(more))

    def write_report(
        self, path: FilePath, *, description: str | None = None, command: str | None = None
    ) -> None:
        """Write one HTML file that opens offline, with the verdict, coefficients and advice.

        Parameters
        ----------
        path : path
            It must end in ``.html``. The file is replaced whole or not at all.
        description : str, optional
            What the networks are.
        command : str, optional
            What repeats the test.
        """
        target = check_target(path, PAGES, "path")
        page = Page("Do the networks fit the model?", bool(command), description)
        verdict = f"The model is {verdict_of(self)}: p = {self.pvalue:.3g}."
        page.add_verdict(verdict, self.advice.sentence if self.advice else "", self.reject)
        page.add_report(self.summary())
        if self.coefficients.table:
            page.add("h2", "Coefficients")
            page.add_report(self.coefficients)
        page.add("h2", "The networks")
        page.add_figures({"Each network's z": self.plot}, (8.5, 2.4 + 0.26 * len(self.components)))
        rows = [
            (str(name), f"{n:,}", f"{n_edges:,}", f"{pvalue:.3g}", f"{adjusted:.3g}")
            for name, n, n_edges, pvalue, adjusted, _ in self.networks
        ]
        page.add_report(
            Report("", [], [("Network", "Vertices", "Edges", "p", "Adjusted p"), *rows])
        )
        page.add("h2", "For a paper")
        add_methods(page, self)
        page.add_command(command)
        write_atomically(target, page.content())

    def to_frame(self) -> "pandas.DataFrame":
        """Return a row for each network, with a z for each statistic. It needs pandas.

        Returns
        -------
        pandas.DataFrame
            Indexed by the networks' names, with the columns ``n_vertices``, ``n_edges``, ``pvalue``
            and ``adjusted_pvalue``, and then ``z_`` and each statistic's name.
        """
        keys = "n_vertices", "n_edges", "pvalue", "adjusted_pvalue"
        rows = [
            {key: getattr(network, key) for key in keys}
            | {f"z_{name}": z for name, z in network.z.items()}
            for network in self.networks
        ]
        return frame_of(rows, index=[network.name for network in self.networks], title="network")

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw each network's z for each statistic, with a star at the networks that stand out.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes drawn in.
        """
        statistics = [each for each in self.components if each.name != STANDS_OUT.name]
        z = np.array([[network.z[each.name] for network in self.networks] for each in statistics])
        shown = np.flatnonzero(z.any(axis=1)) if z.any() else np.arange(len(z))
        ax = axes_or_new(ax, (min(13, 6 + 0.2 * len(self.networks)), 2.4 + 0.26 * len(shown)))
        reach = {"vmin": -_COLOUR_REACH, "vmax": _COLOUR_REACH}
        image = ax.imshow(z[shown], cmap=DIVERGING, aspect="auto", interpolation="nearest", **reach)  # type: ignore[arg-type]
        titles = [self._starred(statistics[i].title, statistics[i]) for i in shown]
        ax.set_yticks(range(len(shown)), titles, fontsize="small")
        places = [
            i
            for i, network in enumerate(self.networks)
            if len(self.networks) <= _MOST_LABELS or network.adjusted_pvalue <= self.alpha
        ]
        names = [self._starred(shortened(self.networks[i].name), self.networks[i]) for i in places]
        ax.set_xticks(places, names, rotation=90, fontsize="small")
        ax.set_xlabel("Network (* is off, after adjustment)")
        ax.figure.colorbar(image, ax=ax, label="z against its own null graphs", extend="both")
        ax.set_title(f"{self.method}: p = {self.pvalue:.3g}", fontsize="medium")
        return ax

    def _report(self, in_full: bool = False) -> Report:
        report = super()._report(in_full)
        return replace(report, lines=[*report.lines, ("Note", _OF_SUMS)]) if in_full else report

    def _starred(self, label: str, tested: Any) -> str:
        return f"* {literal(label)}" if tested.adjusted_pvalue <= self.alpha else literal(label)

    def _findings(self) -> list[tuple[str, str]]:
        shared = [each for each in self.components if each.name != STANDS_OUT.name]
        far = [
            (network, result)
            for network, result in zip(self.networks, self._each(), strict=True)
            if network.adjusted_pvalue <= self.alpha
        ]
        far.sort(key=lambda pair: (pair[0].adjusted_pvalue, -max(map(abs, pair[0].z.values()))))
        is_shared = any(each.adjusted_pvalue <= self.alpha for each in shared)
        lines = findings(self, shared) if is_shared or not far else []
        for i, (network, result) in enumerate(far[:_NETWORKS_NAMED]):
            words = f"{network.name} (adjusted p = {network.adjusted_pvalue:.3g})"
            if own := findings(result):
                words += f", for {own[0][1]}"
            lines.append(("" if i else "Stands out", words))
        if len(far) > _NETWORKS_NAMED:
            lines.append(("", f"and {len(far) - _NETWORKS_NAMED:,} more, which to_frame() lists"))
        return lines
