"""The load that a plan's backups put on the network."""

from itertools import pairwise

import vnfr_bench as vb
from vnfr_bench.problem.usage import released_by


def test_what_a_failure_releases_is_the_same_however_often_it_is_asked_for():
    instance = vb.generate("reserve", 1, chains=10)
    failure = next(failure for failure in instance.touched if failure.kind == "instance")
    chains = instance.touched[failure]
    hop = next(pairwise(chains[0].path))
    on_arc = sum(chain.rate * list(pairwise(chain.path)).count(hop) for chain in chains)
    in_pool = sum(chain.rate for chain in chains) - instance.function[failure.where[1]].max_rate
    for _ in range(2):
        released = released_by(instance, failure)
        assert released.arcs[hop] == on_arc
        assert released.pools[failure.where] == in_pool
        released.arcs.clear()
