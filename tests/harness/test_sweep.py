import pytest

from vnfr_bench import Family, InputError, Settings


def seeds(sweep):
    return {(draw.value, draw.replicate): draw.seed for draw in sweep.draws()}


def test_a_seed_depends_on_its_own_point_alone(small_sweep):
    few = seeds(small_sweep())
    many = seeds(small_sweep(values=[9, 4, 3], instances=5))
    assert few.items() < many.items()
    assert len(set(many.values())) == 15
    assert few == seeds(small_sweep(name="other", settings=Settings(rules="paper")))
    assert not set(few.values()) & set(seeds(small_sweep(seed=1)).values())


@pytest.mark.parametrize(
    "changes",
    [
        {"settings": Settings(rules="paper")},
        {"settings": Settings(protection="shared")},
        {"settings": Settings(solver="highs")},
        {"settings": Settings(formulation="printed")},
        {"settings": Settings(unprotectable="skip")},
        {"settings": Settings(time_limit=5)},
        {"family": Family(density=0.3)},
        {"family": Family(ranges={"bandwidth": [100.0, 500.0]})},
        {"seed": 1},
    ],
)
def test_whatever_can_change_a_result_changes_the_variant(small_sweep, changes):
    changed = small_sweep(**{"family": Family(), **changes})
    assert changed.setup().variant != small_sweep(family=Family()).setup().variant


def test_nothing_else_changes_the_variant(small_sweep):
    other = small_sweep(values=[8], instances=1, methods=["dc"], settings=Settings(time_limit=60))
    assert other.setup().variant == small_sweep().setup().variant


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"name": "../up"}, "cannot name the sweep's folder"),
        ({"name": "figures"}, "cannot name the sweep's folder"),
        ({"axis": "node"}, "did you mean 'nodes'"),
        ({"values": []}, "sweep.values: the list is empty"),
        ({"values": [3, 3]}, "3 is repeated"),
        ({"values": [3, -1]}, "sweep.values: .*sections"),
        ({"axis": "topology", "values": [None]}, "neither a number nor a name"),
        ({"axis": "family.ranges.bandwith"}, "did you mean 'family.ranges.bandwidth'"),
        ({"axis": "library", "values": ["sights"]}, "unknown library instance"),
        ({"axis": "library", "settings": Settings(rules="paper")}, "has its own rules"),
        ({"instances": 10**9}, "more than 250,000, which is the limit"),
        ({"instances": 0}, "at least 1"),
        ({"methods": ["ilp", "ilp"]}, "'ilp' is repeated"),
        ({"methods": ["path"]}, "did you mean 'paths'"),
        ({"axis": "nodes", "family": Family(topology="sndlib/polska")}, "its own nodes"),
    ],
)
def test_a_bad_sweep_is_refused(small_sweep, changes, message):
    with pytest.raises(InputError, match=message):
        small_sweep(**changes)
