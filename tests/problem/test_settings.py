"""What the user chose stays through a change of settings, and what was only implied goes."""

import copy
import inspect
import pickle
import random
from dataclasses import asdict

import pytest

from vnfr_bench import InputError, Settings


@pytest.mark.parametrize(
    ("given", "changes"),
    [
        ({"scheme": "failure"}, {"scheme": "segment"}),
        ({"scheme": "failure", "protection": "scenario"}, {"scheme": "segment"}),
        ({"scheme": "failure", "billing": "peak"}, {"scheme": "chain"}),
        ({"scheme": "failure"}, {"scheme": "function", "rules": "paper"}),
        ({"scheme": "segment"}, {"scheme": "failure"}),
        ({"budget": 5}, {"budget": None}),
        ({"budget": 5, "shortage": "shed"}, {"budget": None}),
    ],
)
def test_a_change_gives_what_the_same_keywords_give_at_once(given, changes):
    assert Settings(**given).changed(**changes) == Settings(**given | changes)


def test_a_choice_that_a_scheme_overrules_comes_back_without_that_scheme():
    shared = Settings(protection="shared")
    overruled = shared.changed(scheme="failure").changed(time_limit=5)
    assert overruled.protection == "scenario"
    assert overruled.changed(scheme="function", time_limit=60.0) == shared


def test_a_choice_against_the_scheme_in_force_is_refused():
    with pytest.raises(InputError, match="implies protection=scenario"):
        Settings(scheme="failure").changed(protection="shared")


def test_the_way_by_which_settings_were_reached_does_not_matter():
    steps = [
        {"scheme": "failure"}, {"scheme": "segment"}, {"budget": 3}, {"budget": None},
        {"shortage": "shed"}, {"shortage": "fail"}, {"protection": "scenario"},
        {"protection": None}, {"billing": "peak"}, {"gap": 0.1},
    ]  # fmt: skip
    rng = random.Random(0)
    for _ in range(100):
        settings = Settings()
        keywords = {}
        for step in rng.choices(steps, k=6):
            settings = settings.changed(**step)
            keywords |= step
            assert settings == Settings(**keywords)


@pytest.mark.parametrize(
    "duplicate", [copy.copy, copy.deepcopy, lambda settings: pickle.loads(pickle.dumps(settings))]
)
def test_a_copy_knows_what_was_chosen(duplicate):
    settings = duplicate(Settings(scheme="failure", billing="peak"))
    assert settings.changed(scheme="chain") == Settings(scheme="chain", billing="peak")


def test_only_the_fields_show():
    settings = Settings(scheme="failure", budget=5)
    assert vars(settings) == asdict(settings)
    rebuilt = Settings(**vars(settings))
    assert (rebuilt, hash(rebuilt)) == (settings, hash(settings))


def test_the_reference_shows_no_private_default():
    """It prints the defaults as the source spells them."""
    assert not [name for name in inspect.signature(Settings).parameters if name.startswith("_")]
    fields = inspect.getsource(Settings).partition("def __post_init__")[0]
    assert "protection: Protection = None" in fields and "= _" not in fields
