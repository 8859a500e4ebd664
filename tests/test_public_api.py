"""What editors, type checkers and `help` can see of the public names."""

import ast
import doctest
import inspect
import re
import subprocess
import sys
from dataclasses import fields
from functools import cached_property

import pytest

import bassfit
from bassfit.fitting.settings import ModelSettings, ReadingSettings
from bassfit.inference.model.spec import ABOUT_READING


def public():
    """Each function, class, method and property, by name."""
    for name in bassfit.__all__:
        thing = getattr(bassfit, name)
        if inspect.isfunction(thing) or inspect.isclass(thing):
            yield name, thing
        for own in dir(thing) if inspect.isclass(thing) else ():
            member = inspect.getattr_static(thing, own)
            if isinstance(member, property | cached_property):
                yield f"{name}.{own}", member
            elif str(getattr(getattr(thing, own), "__module__", "")).startswith("bassfit"):
                yield f"{name}.{own}", getattr(thing, own)


PUBLIC = {name: thing for name, thing in public() if "._" not in name}


def lacking(thing):
    text = inspect.getdoc(thing) or ""
    found = [] if text else ["a summary"]
    if inspect.isroutine(thing) and callable(thing):
        signature = inspect.signature(thing)
        heads = re.findall(r"^    ([\w, ]+):", text.partition("Args:")[2], re.MULTILINE)
        described = {"self", *", ".join(heads).split(", ")}
        found += [name for name in signature.parameters if name not in described]
        if signature.return_annotation is not None and "Returns:" not in text:
            found.append("Returns")
    return found


def test_everything_public_says_what_it_does_takes_and_returns():
    assert {name: lack for name, thing in PUBLIC.items() if (lack := lacking(thing))} == {}


def test_the_stub_lists_the_names_that_load(root):
    stub = ast.parse((root / "bassfit" / "__init__.pyi").read_text())
    assert sorted(ast.literal_eval(stub.body[-1].value)) == sorted(bassfit.__all__)


def test_the_typed_keywords_are_those_that_are_taken():
    assert {*ModelSettings.__annotations__, *ABOUT_READING} == {
        x.name for x in fields(bassfit.ModelSpec)
    }
    reading = set(list(inspect.signature(bassfit.read_sales).parameters)[1:])
    assert {*ReadingSettings.__annotations__, "drivers"} == reading


EXAMPLES = {x: name for name, x in PUBLIC.items() if ">>>" in (inspect.getdoc(x) or "")}


@pytest.mark.slow
@pytest.mark.parametrize("name", EXAMPLES.values())
def test_the_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), {}, name, None, 0)
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted and not outcome.failed


PROGRAM = """
import bassfit
fit = bassfit.fit("sales.csv", like="title", every="month", market_size=(10, 20))
quantity: float = fit.forecast().order(9, 4).quantity
bassfit.fitt(1)
bassfit.fit("sales.csv", recovry=False)
fit.forecast().summry()
total: bassfit.Total = bassfit.forecast_portfolio("sales.csv", "shop", seasons=False).total()
"""


def test_mypy_finds_a_users_mistakes_and_nothing_else(root, tmp_path):
    (program := tmp_path / "program.py").write_text(PROGRAM)
    command = [sys.executable, "-m", "mypy", "--config-file", "pyproject.toml", str(program)]
    said = subprocess.run(command, cwd=root, capture_output=True, text=True).stdout
    assert re.findall(r"program.py:(\d+): error", said) == ["5", "6", "7"], said
