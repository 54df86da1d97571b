"""Kinds of option that several commands take."""

from typing import Any

from typer import Option

Names = list[str] | None


def file_option(meaning: str) -> Any:
    return Option(metavar="FILE", help=meaning)


def names_option(meaning: str) -> Any:
    return Option(metavar="A,B", help=meaning)


def split_names(given: Names) -> list[str]:
    return [name.strip() for text in given or [] for name in text.split(",") if name.strip()]
