"""Programs written against the release keep working: things may be added, but none may go."""

import contextlib
import warnings

import pytest

import bassfit


def gone(before, now):
    return [
        (place, item)
        for place, items in before.items()
        for item in items or [None]
        if place not in now or (item and item not in now[place])
    ]


def test_a_loss_is_noticed_and_an_addition_is_not():
    before = {"a": ["x", "y"], "b": []}
    assert gone(before, {"a": ["y", "z", "x"], "b": ["z"], "c": []}) == []
    assert gone(before, {"a": ["y"]}) == [("a", "x"), ("b", None)]


def test_names(recorded):
    assert gone(recorded("names"), {"bassfit": bassfit.__all__}) == []


def test_arguments(recorded, promised):
    def split(listing):
        required = {(name, x) for name in listing for x in listing[name] if "is required" in x}
        rest = {name: [x for x in listing[name] if (name, x) not in required] for name in listing}
        return required, rest

    (was_required, before), (required, now) = map(
        split, (recorded("signatures"), promised.signatures())
    )
    assert gone(before, now) == []
    assert [pair for pair in required - was_required if pair[0] in before] == []


def test_flags(recorded, promised):
    assert gone(recorded("flags"), promised.flags()) == []


@pytest.fixture(scope="session")
def results(promised):
    with warnings.catch_warnings(action="ignore", category=bassfit.ConvergenceWarning):
        return promised.results()


@pytest.fixture(scope="session")
def outputs(promised, tmp_path_factory):
    with contextlib.chdir(tmp_path_factory.mktemp("commands")):
        return {
            f"{name}: {part}": items
            for name in promised.COMMANDS
            for part, items in promised.outputs(name).items()
        }


@pytest.mark.slow
def test_the_attributes_and_columns_of_results(recorded, results):
    before = recorded("results")
    # These describe the steps of NUTS, so a fit that another sampler made cannot have them.
    before["Fit.idata"] = [x for x in before["Fit.idata"] if not x.startswith("sample_stats/")]
    assert gone(before, results) == []


@pytest.mark.slow
def test_the_files_columns_and_json_keys_of_commands(recorded, outputs):
    assert gone(recorded("outputs"), outputs) == []
