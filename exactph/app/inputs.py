"""Typed text and uploaded files, handed to the library's own readers."""

import re
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import streamlit as st

import exactph as ep
from exactph.app.recipes import Recipe, library
from exactph.errors import ExactPHError, FileError
from exactph.files.data.source import DataFile
from exactph.files.labelled.terms import moments_of
from exactph.files.moment_file import read_terms


def cells(line: str) -> list[str]:
    """Split at spaces. A comma inside a cell stays, so that 1,5 is refused and not misread."""
    return [cell.strip(",") for cell in re.split(r"[\s\[\]]+", line) if cell.strip(",")]


def rows(text: str) -> list[list[str]]:
    return [found for line in re.split(r"[\n;]|\]\s*,?\s*\[", text) if (found := cells(line))]


def through_file(name: str, content: bytes, read: Callable[[str], Any]) -> Any:
    """Let a reader see the content as a file, and keep the folder's name out of its messages."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "upload")
        path.write_bytes(content)
        try:
            return read(str(path))
        except ExactPHError as error:
            raise FileError(str(error).replace(str(path), name)) from None


def pasted_moments(text: str, notify: Callable[[str], object], mean: str | None = None) -> Recipe:
    """Read text as a moment file: with a `mean`, as normalized moments."""

    def read(path: str) -> Recipe:
        file = DataFile.checked(path, None, "utf-8", None, 0, notify)
        terms = read_terms(file, normalized=mean is not None)
        moments = moments_of(terms, mean, file.reporter)
        kind, first = ("raw", 1) if mean is None else ("normalized", 2)
        if any((term.kind, term.order) != (kind, k) for k, term in enumerate(terms, first)):
            code = f"ep.{moments!r}"
            is_rational = all(moment.is_Rational for moment in moments)
            return Recipe(moments, code, () if is_rational else ("from sympy import sqrt",))
        values = [term.text for term in terms]
        if mean is None:
            return library("Moments").call(values)
        return library("Moments.from_normalized").call(values, mean)

    made: Recipe = through_file("the moments", text.encode(), read)
    return made.named("moments")


@st.cache_resource(max_entries=4, show_spinner=False)
def uploaded_samples(name: str, content: bytes, **options: Any) -> tuple[Recipe, list[str]]:
    """Return the samples, and the reader's remarks."""
    remarks: list[str] = []
    given = {key: value for key, value in options.items() if value}
    values = through_file(name, content, partial(ep.read_samples, notify=remarks.append, **given))
    listed = ", ".join([repr(name), *(f"{key}={value!r}" for key, value in given.items())])
    return Recipe(values, f"ep.read_samples({listed})").named("samples"), remarks


def uploaded_distribution(name: str, content: bytes) -> Recipe:
    model = through_file(name, content, ep.load)
    if not isinstance(model, ep.ME | ep.MG):
        raise FileError(f"{name} holds {type(model).__name__}, not a distribution")
    return Recipe(model, f"ep.load({name!r})")
