"""When a worker is to be killed, given what it has reported so far."""

_CHORES_S = 120.0
"""Allowed, above the hard limit, for imports before a method, and for checks of its plans."""

_COMPILING_S = 1800.0
"""Allowed after a warning before the method starts, which is how compiling is announced."""

_RETURNING_S = 3.0
"""Allowed to a method whose plan has arrived late, to end of its own accord."""


class Deadline:
    """All times are seconds on one monotonic clock."""

    def __init__(self, hard_limit: float, now: float) -> None:
        self.is_in_method = False
        self._hard_limit = hard_limit
        self._due = now + hard_limit + _CHORES_S
        self._latest = self._due
        """Nothing that a running method says keeps it alive beyond this."""
        self._expects_plan = False

    def has_passed(self, now: float) -> bool:
        return now > (self._latest if self._expects_plan else self._due)

    def warned(self, now: float) -> None:
        if not self.is_in_method:
            self._due = max(self._due, now + _COMPILING_S)

    def method_started(self, now: float) -> None:
        self.is_in_method = True
        self._due = now + self._hard_limit
        self._latest = self._due + _CHORES_S

    def expect_plan(self) -> None:
        self._expects_plan = self.is_in_method

    def plan_arrived(self, now: float) -> None:
        if self._expects_plan:
            self._expects_plan = False
            self._due = min(max(self._due, now + _RETURNING_S), self._latest)

    def method_returned(self, now: float) -> None:
        self.is_in_method = False
        self._expects_plan = False
        self._due = now + self._hard_limit + _CHORES_S
