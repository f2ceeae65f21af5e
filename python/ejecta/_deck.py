"""Decks and overrides, from Python's values to the text that the command takes."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from ._native import DeckError

StrPath: TypeAlias = str | os.PathLike[str]
Deck: TypeAlias = StrPath | Mapping[str, Any]
Overrides: TypeAlias = Mapping[str, Any] | None

# No deck is nested so deeply; one that holds itself is.
DEEPEST = 32


def _toml(value: object, key: str, depth: int = 0) -> str:
    if depth > DEEPEST:
        raise DeckError(f"{key.partition('.')[0]}: it is nested too deeply")
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if isinstance(value, bool | str):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    if isinstance(value, int | float):
        return repr(value)
    if isinstance(value, Mapping):
        return "{ " + ", ".join(_pairs(value, f"{key}.", depth + 1)) + " }"
    if isinstance(value, list | tuple | range):
        return "[" + ", ".join(_toml(item, key, depth + 1) for item in value) + "]"
    raise DeckError(f"{key}: a deck cannot hold {value!r}")


def _pairs(table: Mapping[str, Any], prefix: str, depth: int) -> list[str]:
    return [
        f"{_toml(str(key), prefix)} = {_toml(value, f'{prefix}{key}', depth)}"
        for key, value in table.items()
    ]


def source(deck: Deck) -> tuple[Path, str | None]:
    """The deck's path or name, and its text if it has no file."""
    if isinstance(deck, Mapping):
        return Path("deck"), "\n".join(_pairs(deck, "", 0))
    if isinstance(deck, str | os.PathLike):
        return Path(deck), None
    raise DeckError(f"a deck is a path, a built-in name or a dict, not {deck!r}")


def settings(overrides: Overrides) -> list[str]:
    """A string is passed on as it is, as the value of `--set` would be."""
    if not isinstance(overrides, Mapping | None):
        raise DeckError(f"`set` is a dict of keys and values, not {overrides!r}")
    return [
        f"{key}={value if isinstance(value, str) else _toml(value, str(key))}"
        for key, value in (overrides or {}).items()
    ]
