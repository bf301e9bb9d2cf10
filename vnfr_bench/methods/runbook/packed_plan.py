"""A plan in the kernels' arrays, which the steps of post-processing work on."""

from collections.abc import Callable, Mapping
from functools import cached_property

import numpy as np

from vnfr_bench.methods.candidate import Candidate
from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.methods.kernels.arrays import Chains, Mix
from vnfr_bench.methods.kernels.mixes import PackedRoutes, is_shed, mix_of, route_of, steps_of
from vnfr_bench.methods.kernels.packing import Packed
from vnfr_bench.methods.kernels.router import Router
from vnfr_bench.methods.kernels.use import compiles_kernels
from vnfr_bench.methods.plans import staying_route
from vnfr_bench.routing import Floats, Ints, Mask, Route

_SEED = 0
"""The same routes and purchases always give the same runbook."""


class PackedPlan:
    """Sections are named by their place in ``packed``. Every mix here has the same shape."""

    def __init__(
        self, flat: FlatProblem, found: Candidate, spend: Callable[[float], None] = lambda _: None
    ) -> None:
        routes = found.routes
        self.flat = flat
        if isinstance(routes, PackedRoutes) and routes.packed.flat is flat:
            self.packed = routes.packed
        else:
            self.packed = Packed(flat)
        self.router = Router(self.packed, spend, compiles_kernels(flat.instance, flat.settings))
        self.rng = np.random.default_rng(_SEED)
        mix = mix_of(self.packed, routes)
        longest = max([mix.steps.shape[2], *(len(steps or ()) for steps in self._stays)])
        more = (0, 0), (0, 0), (0, longest - mix.steps.shape[2])
        self.mix = self.router.carry(mix._replace(steps=np.pad(mix.steps, more)))
        """The routes of ``found``."""
        is_whole = flat.purchases.is_whole
        self.bought: Floats = np.where(is_whole, found.bought, self.packed.needs(self.mix.load, 0))

    @cached_property
    def chain_ids(self) -> list[str]:
        """Of the chains that have a section."""
        return list(dict.fromkeys(section.chain for section in self.flat.sections))

    @cached_property
    def chain_of(self) -> Ints:
        number = {chain: index for index, chain in enumerate(self.chain_ids)}
        numbers = [number[section.chain] for section in self.flat.sections]
        return np.array(numbers, np.int64)[self.packed.order]

    @cached_property
    def stays(self) -> Mix:
        """Each chain's nominal path, with a size of -1 for the sections that cannot keep it."""
        steps, sizes = self._stay_table
        failures = (section.failure for section in self.flat.sections)
        loses_instance = [bool(failure and failure.kind == "instance") for failure in failures]
        sizes = np.where(np.array(loses_instance)[self.packed.order], sizes[self.chain_of], -1)
        return self.mix._replace(
            steps=steps[self.chain_of, None], sizes=sizes.astype(np.int32)[:, None]
        )

    def chains(self, most_backups: Ints, is_pinned: Mask | None = None) -> Chains:
        if is_pinned is None:
            is_pinned = np.zeros(len(self.chain_of), bool)
        first = np.append(0, np.cumsum(np.bincount(self.chain_of))).astype(np.int64)
        members = np.argsort(self.packed.order).astype(np.int64)
        return Chains(first, members, most_backups, *self._stay_table, is_pinned)

    def limits_on_backups(self) -> Ints:
        """The most distinct backups that each chain may have."""
        most = self.flat.settings.backup_limit or len(self.chain_of)
        return np.full(len(self.chain_ids), most, np.int64)

    def as_mix(self, routes: Mapping[int, Route]) -> Mix:
        """A size of -1 marks the sections without a route, or with one that cannot be had."""
        steps = np.zeros_like(self.mix.steps)
        sizes = np.full_like(self.mix.sizes, -1)
        for place, section in enumerate(self.packed.order.tolist()):
            route = self._usable_steps(section, routes.get(section))
            if route is not None and len(route) <= steps.shape[2]:
                steps[place, 0, : len(route)] = route
                sizes[place] = len(route)
        return self.mix._replace(steps=steps, sizes=sizes)

    def route_at(self, mix: Mix, place: int) -> Route:
        steps = mix.steps[place, 0, : mix.sizes.item(place, 0)].tolist()
        return route_of(self.flat, self.packed.sections.origin.item(place), steps)

    def is_shed(self, mix: Mix) -> Mask:
        return is_shed(self.packed, mix)[:, 0]

    def count_backups(self, mix: Mix) -> Ints:
        """For each chain. Routes are told apart by a hash of 64 bits."""
        is_backup = ~self.is_shed(mix) & ~has_route(mix, self.stays)
        is_step = np.arange(mix.steps.shape[2]) < mix.sizes
        factors = self._hash_factors
        hashes = ((mix.steps[:, 0] + 1) * is_step).astype(np.uint64) @ factors[1:]
        hashes += self.chain_of.astype(np.uint64) * factors[0]
        firsts = np.unique(hashes[is_backup], return_index=True)[1]
        return np.bincount(self.chain_of[is_backup][firsts], minlength=len(self.chain_ids))

    @cached_property
    def _hash_factors(self) -> np.ndarray:
        size = 1 + self.mix.steps.shape[2]
        return np.random.default_rng(_SEED).integers(1, 2**64, size, np.uint64)

    @cached_property
    def _stays(self) -> list[list[int] | None]:
        """The steps of each chain's nominal path, if that is a valid backup."""
        sections = self.flat.sections
        examples = {section.chain: index for index, section in enumerate(sections)}.values()
        return [self._usable_steps(s, staying_route(self.flat, sections[s])) for s in examples]

    @cached_property
    def _stay_table(self) -> tuple[np.ndarray, Ints]:
        steps = np.zeros((len(self._stays), self.mix.steps.shape[2]), np.int32)
        sizes = np.full(len(self._stays), -1, np.int64)
        for chain, route in enumerate(self._stays):
            if route is not None:
                steps[chain, : len(route)] = route
                sizes[chain] = len(route)
        return steps, sizes

    def _usable_steps(self, section: int, route: Route | None) -> list[int] | None:
        """The kernels know only the sites that could host anything."""
        if route is None:
            return None
        steps = steps_of(self.flat, section, route)
        host_at = self.packed.network.host_at
        has_hosts = all(step < self.flat.arcs or host_at.item(step) >= 0 for step in steps)
        return steps if has_hosts and len(steps) <= self.packed.longest_walk else None


def has_route(mix: Mix, wanted: Mix) -> Mask:
    """Whether each section is on its route in ``wanted``."""
    is_step = np.arange(mix.steps.shape[2]) < mix.sizes
    differs = ((mix.steps[:, 0] != wanted.steps[:, 0]) & is_step).any(axis=1)
    return np.asarray((mix.sizes[:, 0] == wanted.sizes[:, 0]) & ~differs)


def copy_routes(target: Mix, source: Mix, chosen: Mask) -> None:
    """The load of ``target`` is then stale."""
    target.steps[chosen] = source.steps[chosen]
    target.sizes[chosen] = source.sizes[chosen]
