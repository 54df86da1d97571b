"""A program written against the release keeps working."""

import pytest

import memm
from memm.settings import read_schema
from memm.settings._schema import config_schema
from tests.compatibility import surface

NO_DEFAULT = "<class 'inspect._empty'>"


def test_public_names_remain(released):
    assert set(released["names"]) <= set(memm.__all__)
    assert issubclass(memm.MemmError, ValueError)
    estimate, low, high = effect = memm.Effect(2.0, 1.0, 3.0)
    assert (estimate, low, high, effect.excludes_zero) == (2.0, 1.0, 3.0, True)


def test_arguments_keep_their_names_places_and_defaults(released):
    for function, today in surface.signatures().items():
        before = released["signatures"][function]
        by_name = {each["name"]: each for each in today}
        for place, argument in enumerate(before):
            now = by_name.pop(argument["name"], None)
            assert now, f"{function} lost {argument['name']}"
            assert argument["default"] in (now["default"], NO_DEFAULT), (function, now)
            if argument["kind"] == "POSITIONAL_OR_KEYWORD":
                assert (today.index(now), now["kind"]) == (place, argument["kind"]), function
        required = [name for name, each in by_name.items() if each["default"] == NO_DEFAULT]
        assert not required, f"{function} has new arguments with no default"


def test_commands_keep_their_flags(released):
    today = surface.commands()
    for command, options in released["commands"].items():
        for name, before in options.items():
            found = [each for each in today[command].values() if name in each["flags"]]
            now, where = found[0] if found else today[command][name], f"memm {command} {name}"
            assert set(before["flags"]) <= set(now["flags"]), where
            assert now["is_switch"] == before["is_switch"], where
            assert now["repeats"] >= before["repeats"], where
            assert before["required"] or now["default"] == before["default"], where
            assert not now["choices"] or set(before["choices"]) <= set(now["choices"]), where
        required = {name for name, each in today[command].items() if each["required"]}
        assert required <= {name for name, each in options.items() if each["required"]}, command


@pytest.mark.parametrize("kind", ["config", "recipes", "simulation"])
def test_config_keys_keep_their_defaults_and_choices(released, kind):
    today = surface.config_keys(config_schema() if kind == "config" else read_schema(kind))
    assert set(released["keys"][kind]) <= set(today)
    for key, before in released["keys"][kind].items():
        assert before["default"] in (None, today[key]["default"]), key
        assert not today[key]["choices"] or set(before["choices"]) <= set(today[key]["choices"]), (
            key
        )


@pytest.mark.filterwarnings("ignore")
def test_new_fits_and_results_have_the_old_attributes(released):
    for name, thing in surface.fitted_objects().items():
        today = surface.attributes(thing)
        for attribute, before in released["attributes"][name].items():
            assert hasattr(thing, attribute), (name, attribute)
            if attribute in today and attribute != "diagnostics":  # whose keys depend on the data
                assert today[attribute]["type"] == before["type"], (name, attribute)
                assert set(before["parts"]) <= set(today[attribute]["parts"]), (name, attribute)
