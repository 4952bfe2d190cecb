"""Every public name has a numpy-style docstring, and no two classes share a name."""

import ast
import inspect
import re
from collections import Counter
from pathlib import Path

import pytest

import exactph
import exactph.strategies
import exactph.traffic


def public_names():
    found = {}
    for package in (exactph, exactph.traffic, exactph.strategies):
        for name in package.__all__:
            value = getattr(package, name)
            if not inspect.ismodule(value):
                found.setdefault(id(value), (name, value))
            for owner in value.__mro__ if inspect.isclass(value) else ():
                for key, member in vars(owner).items():
                    ours = owner.__module__.startswith("exactph") and not key.startswith("_")
                    member = getattr(member, "__func__", member)
                    visible = inspect.getattr_static(value, key, None)
                    if ours and member is getattr(visible, "__func__", visible):
                        found.setdefault(id(member), (f"{name}.{key}", member))
    return [(name, value) for name, value in found.values() if is_documentable(value)]


def is_documentable(value):
    return callable(value) or hasattr(value, "fget") or hasattr(value, "attrname")


def section(text, title):
    found = re.search(rf"^{title}\n-+\n(.*?)(?=^\w+\n-+\n|\Z)", text, re.MULTILINE | re.DOTALL)
    return found[1] if found else ""


@pytest.mark.parametrize("value", [pytest.param(v, id=name) for name, v in public_names()])
def test_a_public_name_is_documented(value):
    text = inspect.getdoc(value)
    assert text
    if not callable(value) or (inspect.isclass(value) and issubclass(value, Exception)):
        return
    assert ">>>" in section(text, "Examples")
    if inspect.isclass(value):
        return
    assert section(text, "Returns") or inspect.signature(value).return_annotation in (None, "None")
    listed = re.findall(r"\w+", " ".join(re.findall(r"(?m)^\S.*", section(text, "Parameters"))))
    parameters = inspect.signature(value).parameters.values()
    wanted = {p.name for p in parameters if p.kind != p.VAR_KEYWORD} - {"self", "cls"}
    assert wanted <= set(listed)


def test_no_two_classes_share_a_name():
    names = Counter(
        node.name.lstrip("_")
        for path in Path(exactph.__file__).parent.rglob("*.py")
        for node in ast.parse(path.read_text(encoding="utf-8")).body
        if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1] == []
