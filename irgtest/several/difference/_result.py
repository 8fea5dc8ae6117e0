"""What a ``DifferenceTest`` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

from irgtest._support.checks import listed
from irgtest._support.citations import Citation
from irgtest._support.files import check_target, write_atomically
from irgtest._support.stored import public
from irgtest._support.text import Report, brief_signature
from irgtest._support.typing import FilePath
from irgtest.exceptions import Message
from irgtest.results._findings import is_constant, spelled_number
from irgtest.results._page import PAGES, Page
from irgtest.results._result import TestResult
from irgtest.results._sections import add_methods
from irgtest.results._values import Component
from irgtest.results._wording import in_a_sentence, uncapitalised, verdict_of
from irgtest.several.difference._evidence import OWN
from irgtest.several.difference._explanation import DifferenceExplanation, in_words

_LEADS = {
    "vertices": ("the vertex", "the vertices"),
    "pairs": ("the pair", "the pairs"),
    "connected_sets": ("a connected set", "connected sets"),
}
_MOST_FINDINGS, _MOST_NAMED = 6, 4


@public
@brief_signature
@dataclass(frozen=True, eq=False, repr=False)
class DifferenceResult(TestResult):
    """The outcome of a `DifferenceTest`: a `TestResult` that also says what differs.

    Its calibration is ``"permutation"``, and permutations stand where other results have null
    graphs. For two sets, a number's component is the z of the second less the first.

    Attributes
    ----------
    set_sizes : tuple of int
        The graphs in each set.
    paired, same_vertices : bool
        How the graphs were compared.
    means : dict
        For each statistic that is a number of one graph, its mean in each set.
    explanation : DifferenceExplanation
        The statistics, vertices and pairs that differ.

    Examples
    --------
    >>> from irgtest import DifferenceTest, IRGModel
    >>> sparse, dense = (IRGModel.from_blocks([20], [[p]]).sample(9, 0) for p in (0.1, 0.4))
    >>> result = DifferenceTest(random_state=0).test(sparse, dense)
    >>> result.reject, result.set_sizes, result.means["vertices"]
    (True, (9, 9), (20.0, 20.0))
    """

    set_sizes: tuple[int, ...] = ()
    paired: bool = False
    same_vertices: bool = False
    means: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    explanation: DifferenceExplanation = field(kw_only=True)

    _null_words: ClassVar = "permutations"

    def to_dict(self) -> dict[str, Any]:
        """Return every attribute, in types that JSON can hold.

        Returns
        -------
        dict
            ``explanation`` is a dict too.
        """
        return super().to_dict() | {"explanation": self.explanation.to_dict()}

    def _clearest(self) -> list[Component]:
        """Choose a component to speak for each theme in which the sets differ."""
        found = [each for each in self.components if each.adjusted_pvalue <= self.alpha]
        if self.reject and not found:
            found = [each for each in self.components if each.pvalue == self.statistic]
        found.sort(key=lambda each: (each.name not in self.means, -abs(each.z or 0)))
        by_theme = {each.theme: each for each in reversed(found)}
        chosen = [each for each in found if by_theme[each.theme] is each]
        return sorted(chosen, key=lambda each: each.theme not in ("pairs", "vertices"))[
            :_MOST_FINDINGS
        ]

    def _in_words(self, component: Component) -> str:
        sorts = {"vertices": ["vertices"], "pairs": ["pairs", "connected_sets"]}.get(
            str(component.theme), []
        )
        for sort in sorts if component.name in OWN else ():
            if named := getattr(self.explanation, sort):
                more = f" and {len(named) - _MOST_NAMED:,} more" if len(named) > _MOST_NAMED else ""
                words = ", ".join(in_words(sort, each) for each in named[:_MOST_NAMED])
                return f"{_LEADS[sort][len(named) > 1]} {words}{more}"
        return component.finding or component.meaning

    def _findings(self) -> list[tuple[str, str]]:
        is_clear = any(each.adjusted_pvalue <= self.alpha for each in self.components)
        label = "What differs" if is_clear else "Strongest signs"
        return [
            ("" if i else label, self._in_words(each)) for i, each in enumerate(self._clearest())
        ]

    def summary(self) -> Report:
        """Give the printed result, and below it a row for each statistic.

        Returns
        -------
        Report
            Print it, or show it in a notebook.
        """
        blank = [""] * len(self.set_sizes)
        rows = [
            (
                each.title,
                *(map(spelled_number, self.means[each.name]) if each.name in self.means else blank),
                f"{each.z:.1f}",
                f"{each.pvalue:.3g}",
                f"{each.adjusted_pvalue:.3g}",
            )
            for each in self.components
            if not is_constant(each)
        ]
        header = "Statistic", *(f"Set {i + 1}" for i in range(len(blank))), "z", "p", "Adjusted p"
        return replace(self._report(in_full=True), table=[header, *rows] if rows else [])

    def methods_text(self) -> str:
        """Describe the test in a few sentences for a paper.

        Returns
        -------
        str
            A paragraph on the hypothesis, the statistics, the permutations, the seed, the version
            and the outcome, with any warnings. The references follow it.
        """
        varying = [in_a_sentence(each) for each in self.components if not is_constant(each)]
        citations = [Citation(*each) for each in self.citations]
        sentences = [
            f"With irgtest {self.version}, we tested the null hypothesis that",
            uncapitalised(self.hypothesis),
            f"We used its {uncapitalised(self.method)}, which ranks the least p-value of several "
            f"statistics among those of {len(self.null_distribution):,} permutations, with the "
            f"seed {self.seed}.",
            f"The statistics were {listed(varying)}." if varying else "",
            *(Message(note).fact for note in self.notes if note not in self.warnings),
            *(each.sentence for each in citations),
            f"The hypothesis was {verdict_of(self)} (p = {self.pvalue:.3g}).",
        ]
        if found := [self._in_words(each) for each in self._clearest()]:
            sentences.append(f"The clearest differences were these: {'; '.join(found)}.")
        paragraph = " ".join(
            filter(None, [*sentences, *(f"Warning: {each}" for each in self.warnings)])
        )
        return "\n\n".join([paragraph, *sorted(each.reference for each in citations)])

    def write_report(
        self, path: FilePath, *, description: str | None = None, command: str | None = None
    ) -> None:
        """Write one HTML file that opens offline, with the verdict and what differs.

        Parameters
        ----------
        path : path
            It must end in ``.html``. The file is replaced whole or not at all.
        description : str, optional
            What the sets are.
        command : str, optional
            What repeats the test.
        """
        target = check_target(path, PAGES, "path")
        page = Page("Do the networks differ?", bool(command), description)
        verdict = f"The hypothesis of no difference is {verdict_of(self)}: p = {self.pvalue:.3g}."
        page.add_verdict(verdict, f"{self.explanation._title()}.", self.reject)
        page.add_report(self.summary())
        page.add_figures(
            {"How far apart the sets lie": self.plot}, (7.5, 2.5 + 0.24 * len(self.components))
        )
        page.add("h2", "What differs")
        page.add_report(self.explanation._report())
        if self.same_vertices:
            page.add_figures(
                {"The vertices and pairs that differ": self.explanation.plot}, (7, 7.4)
            )
        page.add("h2", "For a paper")
        add_methods(page, self)
        page.add_command(command)
        write_atomically(target, page.content())
