"""What all figures share."""

import functools
import io
from collections.abc import Callable
from typing import TYPE_CHECKING

from irgtest._support.messages import warn
from irgtest.exceptions import FitWarning

if TYPE_CHECKING:
    from matplotlib.axes import Axes


# Okabe and Ito's colours, which stay distinct with each common kind of colour blindness.
BLUE, VERMILION, SKY, GREY = "#0072B2", "#D55E00", "#56B4E9", "#767676"
ORANGE = "#E69F00"
SERIES = (BLUE, VERMILION, "#009E73", "#CC79A7", ORANGE, SKY, "#000000")
MARKERS = "osD^vP<X"
DIVERGING = "RdBu_r"
_LONGEST_LABEL = 32
_DOTS_AN_INCH = 130


def axes_or_new(ax: "Axes | None", size: tuple[float, float] = (7, 4.4)) -> "Axes":
    """Return the user's axes, or those of a new figure."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(figsize=size, layout="constrained")[1]


def literal(text: object) -> str:
    """Keep Matplotlib from typesetting what stands between dollar signs, or lacking a letter."""
    return drawable(str(text)).replace("$", r"\$")


def drawable(text: str) -> str:
    """Write the codes of the letters that the fonts lack. Matplotlib would warn of each one."""
    from matplotlib import rcParams

    if text.isascii():
        return text
    families = tuple(rcParams["font.family"]), tuple(rcParams["font.sans-serif"])
    letters = _letters_of(*families)
    if not letters.issuperset(map(ord, text.replace("\n", ""))):
        _warn_of_fonts(families)
    return "".join(
        letter if ord(letter) in letters or letter.isascii() else f"[{ord(letter):X}]"
        for letter in text
    )


@functools.cache
def _letters_of(families: tuple[str, ...], sans_serif: tuple[str, ...]) -> frozenset[int]:
    """Return the letters that any of Matplotlib's chosen fonts has. Both settings choose them."""
    from matplotlib.font_manager import FontProperties, findfont, get_font

    fonts = [get_font(findfont(FontProperties(family=[family]))) for family in families]
    return frozenset(letter for font in fonts for letter in font.get_charmap())


@functools.cache
def _warn_of_fonts(families: object) -> None:
    """Warn once for each choice of fonts."""
    warn(
        FitWarning,
        "Matplotlib's fonts lack some letters of the names, so figures show their codes. To see "
        'them, add a font that has them to matplotlib.rcParams["font.family"].',
    )


def shortened(name: object) -> str:
    """Cut a name to the length that a figure has room for."""
    text = str(name)
    return text if len(text) <= _LONGEST_LABEL else f"{text[: _LONGEST_LABEL - 3]}..."


def expect(value: object, kind: type, source: str) -> None:
    """Refuse to draw a value of another kind."""
    if not isinstance(value, kind):
        raise TypeError(f"Expected what {source} returns, got {type(value).__name__}.")


def picture(
    draw: Callable[["Axes"], object], size: tuple[float, float], file_type: str = "png"
) -> bytes:
    """Draw in a figure of its own, which no window or notebook shows."""
    from matplotlib.figure import Figure

    figure, content = Figure(figsize=size, layout="constrained"), io.BytesIO()
    draw(figure.add_subplot())
    figure.savefig(content, format=file_type, dpi=_DOTS_AN_INCH)
    return content.getvalue()
