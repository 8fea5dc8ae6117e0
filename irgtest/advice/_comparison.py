"""What ``compare_models`` returns."""

import itertools
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, overload

import numpy as np

from irgtest._support.checks import counted
from irgtest._support.files import check_target, write_atomically
from irgtest._support.frames import frame_of
from irgtest._support.messages import Option, cure
from irgtest._support.stored import Stored, public
from irgtest._support.text import Report, plain
from irgtest._support.typing import Array, FilePath
from irgtest.advice._advice import heed_warnings
from irgtest.advice._ergm import ergm_advice
from irgtest.advice._weights import what_remains
from irgtest.exceptions import Message
from irgtest.models._estimator import GraphModel
from irgtest.results._findings import how_far, shown_z, what_is_off
from irgtest.results._page import PAGES, Page
from irgtest.results._result import TestResult
from irgtest.results._sections import add_methods
from irgtest.results.figures._style import BLUE, VERMILION, axes_or_new, literal

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

_NAME_WIDTH = 38
_TEXT_WIDTH = 98
_HEADER = ("Model", "Parameters", "Log-lik.", "BIC", "p", "Largest z", "Factor")
_LATENT_BIC = (
    "It counts each coordinate as a parameter, and takes the log-likelihood of the posterior mean "
    "probabilities. That is harsh, so judge those rows by p."
)
_CHOSEN = (
    "A p-value is for a model that was named in advance. Choosing a model on this graph favours it."
)

_FACTOR_BY_CHANCE = 0.01


@public
class ComparedModel(NamedTuple):
    """One row of a `Comparison`.

    Attributes
    ----------
    name : str
        For a `LogisticModel`, by default its terms.
    model : IRGModel or LogisticModel
        Fitted.
    n_parameters : int
        How many were estimated.
    log_likelihood, bic : float
        At the maximum, which for "dcsbm" and "chung_lu" is under the logistic link. The BIC
        pays for groups that were found. For a latent space, the log-likelihood is that of the
        posterior mean probabilities, and each coordinate counts as a parameter.
    pvalue : float
        That of ``result``.
    result : TestResult
        The model's test of fit.

    Examples
    --------
    >>> from irgtest import IRGModel, compare_models
    >>> from irgtest.datasets import load_karate
    >>> row = compare_models(load_karate(), [IRGModel("er")], random_state=0)[0]
    >>> row.n_parameters, round(row.bic, 1)
    (1, 458.7)
    """

    name: str
    model: GraphModel
    n_parameters: int
    log_likelihood: float
    bic: float
    pvalue: float
    result: TestResult


@public
@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Stored, Sequence[ComparedModel]):
    """A sequence of `ComparedModel`. Print it, or show it in a notebook.

    Attributes
    ----------
    best : ComparedModel
        The row of least BIC.
    adequate : tuple of ComparedModel
        The rows that are not rejected, least BIC first.
    closest : ComparedModel
        The row whose result has the least ``factor``, and among equals the least BIC.
    advice : str
        A sentence on which model stands or, if none does, on what to try.
    skipped : dict
        Why the default ladder left out each attribute that it did.

    Examples
    --------
    >>> from irgtest import IRGModel, compare_models
    >>> from irgtest.datasets import load_karate
    >>> models = {"plain": IRGModel("er"), "factions": IRGModel("sbm", "faction")}
    >>> compare_models(load_karate(), models, random_state=0).best.name
    'factions'
    """

    rows: tuple[ComparedModel, ...]
    skipped: dict[str, str]

    @overload
    def __getitem__(self, index: int) -> ComparedModel: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[ComparedModel]: ...
    def __getitem__(self, index: int | slice) -> ComparedModel | Sequence[ComparedModel]:
        return self.rows[index]

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def best(self) -> ComparedModel:
        """The row of least BIC."""
        return min(self.rows, key=lambda row: row.bic)

    @property
    def adequate(self) -> tuple[ComparedModel, ...]:
        """The rows that are not rejected, least BIC first."""
        standing = (row for row in self.rows if not row.result.reject)
        return tuple(sorted(standing, key=lambda row: row.bic))

    @property
    def closest(self) -> ComparedModel:
        """The row whose counts lie least far outside those of its null graphs.

        Factors within a hundredth of the least differ by chance, and the BIC decides among them.
        """
        factors = np.array([row.result.factor or np.inf for row in self.rows])
        near = itertools.compress(self.rows, factors <= factors.min() + _FACTOR_BY_CHANCE)
        return min(near, key=lambda row: row.bic)

    def _lead(self) -> str:
        """Say which model is closest, and by how much it is off, if the test has counts."""
        closest = self.closest
        return (
            f"{closest.name}, which is {how_far(closest.result)}" if closest.result.factor else ""
        )

    @property
    def advice(self) -> str:
        """A sentence on which model stands or, if none does, on what to try."""
        if self.adequate:
            name, caution = self.adequate[0].name, heed_warnings(self.adequate[0].result)
            if len(self.adequate) == 1:
                return f"The only model that is not rejected is {name}.{caution}"
            count = len(self.adequate)
            return f"Of {count} models that are not rejected, {name} has the least BIC.{caution}"
        closest = f" The closest is {self._lead()}." if self._lead() else ""
        model, result = self.closest.model._fitted(), self.closest.result
        if terms := [each.term for each in what_is_off(result, result.components) if each.term]:
            return f"Every model is rejected.{closest} It lacks {terms[0]}."
        if model.response != "ties":
            return f"Every model is rejected.{closest} {what_remains(result, model)}"
        own, degrees = [] if model.terms is None else model.calls(), model.probabilities.row_sums
        ergm = ergm_advice(self.closest.result, own, model.kind, degrees.mean)
        if self._has_latent_rows():
            return f"Every model is rejected, latent spaces too.{closest} It needs " + ergm
        latent = Option("n_dimensions", python="a LatentSpaceModel")
        return f"Every model is rejected.{closest}" + cure(" Try {}, or ", latent) + ergm

    def _has_latent_rows(self) -> bool:
        return any(row.model._fitted().latent_dimensions for row in self.rows)

    def to_frame(self) -> "pandas.DataFrame":
        """Return a row for each model. It needs pandas.

        Returns
        -------
        pandas.DataFrame
            Indexed by the models' names, with their ``n_parameters``, ``log_likelihood``, ``bic``,
            ``pvalue``, ``reject``, ``largest_z``, ``factor`` and ``warnings``.
        """
        keys = "n_parameters", "log_likelihood", "bic", "pvalue"
        rows = [
            {key: getattr(row, key) for key in keys}
            | {
                "reject": row.result.reject,
                "largest_z": _largest_z(row.result),
                "factor": row.result.factor or np.nan,
                "warnings": " ".join(row.result.warnings),
            }
            for row in self.rows
        ]
        return frame_of(rows, [row.name for row in self.rows], "model")

    def write_report(
        self, path: FilePath, *, description: str | None = None, command: str | None = None
    ) -> None:
        """Write one HTML file that opens offline, with the table, its figure and each model's test.

        Parameters
        ----------
        path : path
            It must end in ``.html``. The file is replaced whole or not at all.
        description : str, optional
            What the network is.
        command : str, optional
            What repeats the comparison.
        """
        target = check_target(path, PAGES, "path")
        page = Page("Which model fits the network?", bool(command), description)
        verdict = f"Not rejected: {len(self.adequate):,} of {counted(len(self), 'model')}."
        page.add_verdict(verdict, self.advice, is_rejected=not self.adequate)
        page.add_report(self._table_report())
        page.add_figures({"The BIC of each model": self.plot}, _figure_size(self.rows))
        for row in self.rows:
            page.add("h2", row.name)
            page.add_report(row.result._report())
            page.add_report(row.model.summary())
        chosen = self.adequate[0] if self.adequate else self.closest
        page.add("h2", f"For a paper: {chosen.name}")
        page.add("p", f"This model was chosen among {len(self):,}, which favours it. Say so too.")
        add_methods(page, chosen.result)
        page.add_command(command)
        write_atomically(target, page.content())

    def to_dict(self) -> dict[str, Any]:
        """Return the rows, which are best and adequate, and what was skipped, fit for JSON.

        Returns
        -------
        dict
            Plain types only.
        """
        rows = [
            plain(
                row._asdict()
                | {"model": " ".join(repr(row.model).split()), "result": row.result.to_dict()}
            )
            for row in self.rows
        ]
        return {
            "models": rows,
            "best": self.best.name,
            "adequate": [row.name for row in self.adequate],
            "closest": self.closest.name,
            "advice": plain(self.advice),
            "skipped": dict(self.skipped),
        }

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw each model's BIC, and whether it is rejected.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes drawn in.
        """
        names, heights = _wrapped_names(self.rows)
        ax = axes_or_new(ax, _figure_size(self.rows))
        places = heights.cumsum() - heights / 2
        scores = np.array([row.bic for row in self.rows])
        rejected = np.array([row.result.reject for row in self.rows])
        ax.plot(scores[rejected], places[rejected], "X", color=VERMILION, label="Rejected")
        ax.plot(scores[~rejected], places[~rejected], "o", color=BLUE, label="Not rejected")
        ax.set_yticks(places, map(literal, names), fontsize="small")
        ax.set(xlabel="BIC (lower is better)", ylim=(heights.sum(), -1))
        ax.grid(axis="y", linewidth=0.4)
        ax.legend(loc="upper center", ncols=2, fontsize="small", framealpha=1)
        return ax

    def _table_report(self) -> Report:
        """Return the table, and what a reader of it must know."""
        lines = [("Least BIC", self.best.name)]
        if self.best.result.reject:
            lines.append(("", "That model is rejected."))
        if not self.adequate and self._lead():
            lines.insert(0, ("Closest", self._lead()))
        if self._has_latent_rows():
            lines.append(("Latent BIC", _LATENT_BIC))
        if self.skipped:
            lines.append(
                ("Skipped", ", ".join(f"{name} ({why})" for name, why in self.skipped.items()))
            )
        lines += [("Warning", warning) for warning in row_warnings(self.rows)]
        table = [_HEADER, *(line for row in self.rows for line in _table_lines(row))]
        return Report(
            f"{counted(len(self), 'model')}, side by side", [*lines, ("Note", _CHOSEN)], table
        )

    def __repr__(self) -> str:
        return format(self)

    def __format__(self, style: str) -> str:
        advice = textwrap.fill(
            format(Message(self.advice), style), _TEXT_WIDTH, break_on_hyphens=False
        )
        return f"{self._table_report():{style}}\n\n{advice}"

    def _repr_html_(self) -> str:
        return (
            self._table_report()._repr_html_() + Report("", [("Advice", self.advice)])._repr_html_()
        )


def _table_lines(row: ComparedModel) -> list[tuple[str, ...]]:
    """Write a model's row, and further lines for a name that is too long for one."""
    first, *rest = textwrap.wrap(row.name, _NAME_WIDTH, subsequent_indent="  ") or [""]
    z, factor = _largest_z(row.result), row.result.factor
    numbers = (
        f"{row.n_parameters:,}",
        f"{row.log_likelihood:,.1f}",
        f"{row.bic:,.1f}",
        f"{row.pvalue:.3g}",
    )
    blanks = [""] * (len(_HEADER) - 1)
    return [
        (first, *numbers, "" if np.isnan(z) else f"{z:.1f}", f"{factor:.3g}" if factor else ""),
        *((line, *blanks) for line in rest),
    ]


def _wrapped_names(rows: Sequence[ComparedModel]) -> tuple[list[str], Array]:
    """Return the names for the figure, and the height of each in rows of one line."""
    names = [textwrap.fill(row.name, _NAME_WIDTH) for row in rows]
    return names, np.array([1 + 0.55 * name.count("\n") for name in names])


def _figure_size(rows: Sequence[ComparedModel]) -> tuple[float, float]:
    return 8, 1.4 + 0.32 * float(_wrapped_names(rows)[1].sum())


def row_warnings(rows: Sequence[ComparedModel]) -> list[str]:
    """Give each distinct warning of the rows' tests once, after the names of those that have it."""
    names: dict[str, list[str]] = {}
    for row in rows:
        for warning in row.result.warnings:
            names.setdefault(warning, []).append(row.name)
    return [f"For {'; '.join(alike)}: " + warning for warning, alike in names.items()]


def _largest_z(result: TestResult) -> float:
    """Return the largest finite z that the result shows, or NaN."""
    sizes = np.abs(np.array([result.z, *map(shown_z, result.components)], float))
    return float(sizes[np.isfinite(sizes)].max()) if np.isfinite(sizes).any() else np.nan
