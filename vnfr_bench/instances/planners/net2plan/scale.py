"""Finds the units of a Net2Plan layer, and what brings them to Mbit/s."""

from dataclasses import dataclass

from vnfr_bench.instances.files import units
from vnfr_bench.instances.planners.design import NO_UNITS
from vnfr_bench.instances.planners.net2plan import niw
from vnfr_bench.instances.planners.net2plan.layers import Layer
from vnfr_bench.instances.tables.remarks import Remarks
from vnfr_bench.problem import InputError


@dataclass(frozen=True)
class Scale:
    """How many Mbit/s there are in a unit of each."""

    capacity: float = 1
    traffic: float = 1


def scale_of(layer: Layer, remarks: Remarks, *, is_niw: bool) -> Scale:
    capacity_unit = layer.element.get("linkCapacityUnitsName", "").strip()
    traffic_unit = layer.element.get("demandTrafficUnitsName", "").strip()
    if is_niw and not (capacity_unit or traffic_unit):
        capacity_unit, traffic_unit = niw.implied_units(layer.name)
    capacity_unit = capacity_unit or traffic_unit
    traffic_unit = traffic_unit or capacity_unit
    both = capacity_unit, traffic_unit
    if all(units.factor("traffic", unit) is not None for unit in both):
        for unit in both:
            remarks.assume(f"Traffic is converted from {unit} to Mbit/s")
        return Scale(*(units.require_factor("traffic", unit) for unit in both))
    if capacity_unit.casefold() != traffic_unit.casefold():
        raise InputError(
            f"{layer.name} has capacities in {capacity_unit!r} and traffic in {traffic_unit!r}, "
            "which cannot be compared; give both in one unit"
        )
    remarks.assume(
        f"Traffic is in {traffic_unit}, but shown as Mbit/s" if traffic_unit else NO_UNITS
    )
    return Scale()
