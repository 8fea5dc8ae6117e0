"""The networks that a file holds, and the choice of one of them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from irgtest._support.checks import a_few
from irgtest._support.messages import Option, cure
from irgtest.readers._options import Options, column_key
from irgtest.readers._source import Source
from irgtest.readers.networks._listing import Listing

# A network is listed only when it is asked for, so that a fault in another does not stop it.
Lister = Callable[[], Listing]

NAMES_SHOWN = 20  # of the networks, columns or values that a user must choose among


@dataclass
class Contents:
    """What a reader has found in one pass through a file.

    ``noun`` is what the format calls its networks, such as "matrices". Where there is one,
    ``weight`` chooses among them, also by ``other_names``. ``default`` is read if none is chosen.
    """

    networks: dict[str, Lister]
    noun: str = ""
    default: Lister | None = None
    other_names: Mapping[str, Lister] = field(default_factory=dict)

    def one(self, options: Options, source: Source) -> Lister:
        """Return the network that was chosen, the default or the only one; or refuse."""
        if self.noun and options.named_weight is not None:
            return self._chosen(str(options.named_weight), source)[1]
        if self.default:
            return self.default
        if len(self.networks) > 1:
            raise self._refusal(source)
        return next(iter(self.networks.values()))

    def every(self, options: Options, source: Source) -> dict[str, Lister]:
        """Return all the networks by name, or just the one that was chosen."""
        if self.noun and options.named_weight is not None:
            return dict([self._chosen(str(options.named_weight), source)])
        return self.networks

    def _chosen(self, wanted: str, source: Source) -> tuple[str, Lister]:
        """Find a network by its exact name, by that in another case, or by its position from 0."""
        by_name = {**self.other_names, **self.networks}
        if wanted in by_name:
            return wanted, by_name[wanted]
        alike = [name for name in by_name if name.casefold() == wanted.casefold()]
        if len(alike) == 1:
            return alike[0], by_name[alike[0]]
        for position, name in enumerate(self.networks):
            if wanted == str(position):
                return name, self.networks[name]
        raise self._refusal(source)

    def _refusal(self, source: Source) -> ValueError:
        names = list(self.networks)
        return source.error(
            f"the file holds the {self.noun} {a_few(names, NAMES_SHOWN)}. "
            f"Choose one with {Option('weight', column_key(names, 0))}."
        )


def only(listing: Listing) -> Contents:
    """Return the contents of a file that has one network, with no name."""
    return Contents({"": lambda: listing})


def merging(lister: Lister, relations: list[str], source: Source) -> Lister:
    """Return a lister of several relations together that says so, with the way to choose one."""

    def warn_and_list() -> Listing:
        listing = lister()
        if len(relations) > 1:
            source.warn(
                f"the relations {a_few(relations, NAMES_SHOWN)} were merged into one network."
                + cure(" Choose one with {}.", Option("weight", column_key(relations, 0)))
            )
        return listing

    return warn_and_list


def unique_names(names: Iterable[str]) -> list[str]:
    """Give each network a name of its own: its position if it has none, or added to a repeat."""
    unique: dict[str, None] = {}
    for position, name in enumerate(names):
        name = name or str(position)
        while name in unique:
            name = f"{name} ({position})"
        unique[name] = None
    return list(unique)
