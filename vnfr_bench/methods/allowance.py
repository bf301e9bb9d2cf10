"""How long after its time limit a method may still hand a plan over."""

ALLOWANCE = "1 s plus 5% of the limit"
"""What ``last_moment`` adds, in words."""


def last_moment(time_limit: float) -> float:
    """The last at which a plan counts in a sweep's scores. A program is killed then."""
    return 1.05 * time_limit + 1
