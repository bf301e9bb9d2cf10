"""One section in a MILP, as a choice among listed routes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from vnfr_bench.methods.buying import Buying
from vnfr_bench.milp import Terms, Variable
from vnfr_bench.routing import Route


class PathChoice:
    def __init__(self, buying: Buying, section: int, routes: Iterable[Route]) -> None:
        self.flat = buying.flat
        self.section = section
        rate = self.flat.sections[section].rate
        self.options = {buying.model.variable(rate * route.length): route for route in routes}
        buying.model.exactly(dict.fromkeys(self.options, 1), 1)
        hosted: dict[tuple[int, int], Terms] = defaultdict(dict)
        for variable, route in self.options.items():
            for place in enumerate(self.flat.pools_of(section, route)):
                hosted[place][variable] = 1
        for (_, pool), terms in hosted.items():
            buying.require(section, pool, terms)

    def arc_uses(self) -> Iterator[tuple[int, Variable]]:
        return ((arc, variable) for variable, route in self.options.items() for arc in route.arcs)

    def pool_uses(self) -> Iterator[tuple[int, Variable]]:
        for variable, route in self.options.items():
            yield from ((pool, variable) for pool in self.flat.pools_of(self.section, route))

    def route(self, chosen: set[Variable]) -> Route:
        return next(route for variable, route in self.options.items() if variable in chosen)
