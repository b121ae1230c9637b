"""Messages that carry their options as data, so that the command can show them as its flags."""

from collections.abc import Callable
from typing import Any, NamedTuple, Self


class Option(NamedTuple):
    """A keyword, with its value or `...` for any, and its wording if Python has no such keyword."""

    name: str
    value: Any
    in_python: str | None = None

    def as_keyword(self) -> str:
        if self.in_python:
            return self.in_python
        if self.value is ...:
            return f"{self.name}="
        plain_text = isinstance(self.value, str) and self.value.isprintable()
        if plain_text and not set(self.value) & set('"\\'):
            return f'{self.name}="{self.value}"'
        return f"{self.name}={self.value!r}"


class Message(str):
    """Reads as Python's wording. Join it to other text with +, since formatting makes it plain."""

    parts: tuple[str | Option, ...]

    def __new__(cls, *pieces: str | Option) -> Self:
        parts = [p for piece in pieces for p in getattr(piece, "parts", [piece])]
        self = super().__new__(cls, _joined(parts, Option.as_keyword))
        self.parts = tuple(parts)
        return self

    def __add__(self, other: str) -> "Message":
        return Message(self, other)

    def __radd__(self, other: str) -> "Message":
        return Message(other, self)

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str.__str__(self),)


def option(name: str, value: Any = ..., in_python: str | None = None) -> Message:
    return Message(Option(name, value, in_python))


def text_of(problem: BaseException) -> str:
    """The message of an error or a warning, with its options if it has any."""
    first = problem.args[0] if problem.args else None
    return first if isinstance(first, Message) else str(problem)


def worded(text: str, spell: Callable[[Option], str]) -> str:
    return _joined(list(getattr(text, "parts", [text])), spell)


def _joined(parts: list[str | Option], spell: Callable[[Option], str]) -> str:
    return "".join(spell(part) if isinstance(part, Option) else part for part in parts)
