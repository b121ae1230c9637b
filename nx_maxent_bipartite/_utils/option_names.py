"""Option names for messages: keyword arguments in Python, and flags on the command line."""

import shlex
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

_IN_CLI = ContextVar("in_command", default=False)


@contextmanager
def cli_messages() -> Iterator[None]:
    """Word messages for the command line while this context is active."""
    token = _IN_CLI.set(True)
    try:
        yield
    finally:
        _IN_CLI.reset(token)


def api_or_cli(python: str, command: str) -> str:
    if _IN_CLI.get():
        return command
    return python


def format_option(name: str, value: Any = ...) -> str:
    """Format an option as a keyword argument or a flag, with its value if one is given."""
    return api_or_cli(_as_keyword(name, value), _as_flags(name, value))


def flag_name(name: str) -> str:
    return "--" + name.replace("_", "-")


def _as_keyword(name: str, value: Any) -> str:
    if value is ...:
        return f"{name}="
    if isinstance(value, str) and value.isprintable() and not set(value) & set('"\\'):
        return f'{name}="{value}"'
    return f"{name}={value!r}"


def _as_flags(name: str, value: Any) -> str:
    if value is ... or isinstance(value, bool):
        return flag_name(f"no_{name}" if value is False else name)
    if isinstance(value, Mapping):
        value = [f"{column}={item}" for column, item in value.items()]
    words = [shlex.quote(str(item)) for item in (value if isinstance(value, list) else [value])]
    return " ".join(
        flag_name(name) + ("=" if word.startswith("-") else " ") + word for word in words
    )
