"""The classes of irgtest's warnings, by which they can be filtered, and the messages they carry."""

from typing import Any, Self

__all__ = ["FitWarning", "Message", "OrderWarning", "ReadingWarning", "ValidityWarning"]


class Message(str):
    """A sentence that keeps the facts it was made from. Warnings, notes and advice are such.

    As text it spells its options as Python does, and ``f"{message:command}"`` spells them as flags.

    Attributes
    ----------
    fact : str
        What is the case, without what to do about it.
    options : tuple of (str, object)
        The name and the value of each option that it suggests. The value is None if it is open.

    Examples
    --------
    >>> from irgtest import IRGModel, OmnibusTest
    >>> from irgtest.datasets import load_karate
    >>> test = OmnibusTest(model=IRGModel("chung_lu"), n_simulations=19).fit(load_karate())
    >>> test.test(load_karate()).notes[-1].options
    (('check_level', True),)
    """

    fact: str
    options: tuple[tuple[str, Any], ...] = ()
    _topic: str = ""  # shared by the messages that say one thing, whatever their particulars
    _for_command: str

    def __new__(cls, text: str, **fields: Any) -> Self:
        """Take plain text as a fact, and copy the fields of another message."""
        message = super().__new__(cls, text)
        own = getattr(text, "__dict__", {"fact": text, "_for_command": text})
        vars(message).update(own, **fields)
        return message

    def __add__(self, other: str) -> "Message":
        """Join two texts, and keep the facts of both."""
        second = Message(other)
        return Message(
            str.__add__(self, second),
            fact=self.fact + second.fact,
            options=self.options + second.options,
            _topic=self._topic or second._topic,
            _for_command=self._for_command + second._for_command,
        )

    def __radd__(self, other: str) -> "Message":
        return Message(other) + self

    def __format__(self, style: str) -> str:
        return self._for_command if style == "command" else super().__format__(style)


class _Warning(UserWarning):
    """A warning whose ``message`` has its facts as fields."""

    @property
    def message(self) -> Message:
        """What it says."""
        return Message(self.args[0])


class ReadingWarning(_Warning):
    """A file, a graph or a formula may not have been understood as it was meant.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", ReadingWarning)  # a doubtful reading is now an error
    """


class OrderWarning(_Warning):
    """Two things were matched vertex by vertex, and may list the vertices in different orders.

    Examples
    --------
    >>> issubclass(OrderWarning, UserWarning)
    True
    """


class FitWarning(_Warning):
    """A fit has no maximum, or has not settled, or a job will not run as it was asked to.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", FitWarning)  # as for isolated vertices under sociality
    """


class ValidityWarning(_Warning):
    """A p-value may be wrong, or its test may have had no power. The result repeats it.

    Examples
    --------
    >>> issubclass(ValidityWarning, UserWarning)
    True
    """
