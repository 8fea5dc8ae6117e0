"""One HTML page that needs no other file."""

import base64
import html
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

from irgtest import __version__
from irgtest._support.text import Report
from irgtest.exceptions import Message
from irgtest.results.figures._style import picture

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PAGES = ".html", ".htm"
_HEAD = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<link rel="icon" href="data:,">
<style>
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: white;
  max-width: 56rem; margin: 0 auto; padding: 1rem; overflow-wrap: break-word; }
h1 { font-size: 1.6rem; }
h2 { font-size: 1.2rem; margin-top: 2.2rem; border-bottom: 1px solid #ccc; }
img { max-width: 100%; height: auto; margin-top: 0.8rem; }
pre { white-space: pre-wrap; background: #f3f3f3; padding: 0.7rem; }
dt { font-weight: 600; }
dd { margin: 0 0 0.3rem; }
.verdict { padding: 0.8rem 1rem; border-left: 0.5rem solid #0072B2; background: #e8f3fa; }
.verdict.rejected { border-color: #D55E00; background: #fcefe6; }
.verdict strong { display: block; font-size: 1.35rem; }
.table { overflow-x: auto; }
table { border-collapse: collapse; font-size: 0.9rem; font-variant-numeric: tabular-nums; }
th, td { padding: 0.2rem 0.6rem; text-align: right; border-bottom: 1px solid #e2e2e2;
  white-space: pre; }
th:first-child, td:first-child { text-align: left; padding-left: 0; }
@media (min-width: 40rem) {
  dl { display: grid; grid-template-columns: 12rem minmax(0, 1fr); column-gap: 0.5rem; }
  dt { grid-column: 1; }
  dd { grid-column: 2; }
  .figures { display: grid; grid-template-columns: 1fr 1fr; }
}
</style>
"""


class Page:
    """Parts are added in order. All that it is given is escaped."""

    def __init__(
        self, title: str, is_of_command: bool = False, description: str | None = None
    ) -> None:
        self._style = "command" if is_of_command else ""  # in which options are spelled
        self._parts = [_HEAD, _tag("title", title), "</head><body>", _tag("h1", title)]
        if description:
            self.add("p", description)

    def add(self, tag: str, text: str) -> None:
        self._parts.append(_tag(tag, self._spelled(text)))

    def _spelled(self, text: str) -> str:
        return format(Message(text), self._style)

    def add_verdict(self, verdict: str, advice: str, is_rejected: bool) -> None:
        """Add the box that a reader sees first."""
        classes = "verdict rejected" if is_rejected else "verdict"
        content = _tag("strong", verdict) + html.escape(self._spelled(advice))
        self._parts.append(f'<p class="{classes}">{content}</p>')

    def add_report(self, report: Report) -> None:
        """Add whichever of its title, its labelled lines and its table a report has."""
        if report.title:
            self.add("p", report.title)
        if report.lines:
            items = []
            for label, line in report.lines:
                items += [_tag("dt", label)] if label else []
                items.append(_tag("dd", self._spelled(line)))
            self._parts.append(f"<dl>{''.join(items)}</dl>")
        if report.table:
            header, *rows = report.table
            cells = [[_tag("th", cell) for cell in header]]
            cells += [[_tag("td", cell) for cell in row] for row in rows]
            table = "".join(f"<tr>{''.join(row)}</tr>" for row in cells)
            self._parts.append(f'<div class="table"><table>{table}</table></div>')

    def add_figures(
        self, figures: Mapping[str, Callable[["Axes"], object]], size: tuple[float, float]
    ) -> None:
        """Draw each, with its key for those who cannot see it. Several stand in two columns."""
        images = ""
        for words, draw in figures.items():
            data = base64.b64encode(picture(draw, size)).decode()
            images += f'<img alt="{html.escape(words)}" src="data:image/png;base64,{data}">'
        self._parts.append(f'<div class="figures">{images}</div>' if len(figures) > 1 else images)

    def add_command(self, command: str | None) -> None:
        """Say what repeats the analysis, if that is known."""
        if command:
            self.add("h2", "To repeat it")
            self.add("p", f"irgtest {__version__}:")
            self.add("pre", command)

    def content(self) -> bytes:
        return "\n".join([*self._parts, "</body></html>\n"]).encode(errors="backslashreplace")


def _tag(name: str, text: str) -> str:
    return f"<{name}>{html.escape(text)}</{name}>"
