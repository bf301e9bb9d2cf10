"""What a program has written, read and checked."""

import zlib
from math import nan
from time import thread_time

from vnfr_bench.instances.files.documents import parse_json
from vnfr_bench.instances.files.entry import Entry, require_format
from vnfr_bench.instances.files.plan_entries import plan_from_dict
from vnfr_bench.instances.files.plan_file import FORMAT
from vnfr_bench.instances.files.text import decode_any
from vnfr_bench.methods.audit import audit
from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.methods.flat_plan import is_flat_plan, plan_from_numbers
from vnfr_bench.methods.progress import handing_over, report
from vnfr_bench.methods.stopwatch import Times, timed_as
from vnfr_bench.problem import InputError, Result


class Answers:
    """It keeps the last valid plan, and reports it as progress at the time of its writing."""

    def __init__(self, flat: FlatProblem) -> None:
        self._flat = flat
        self._waiting: list[tuple[float, bytes]] = []
        self.last: Result | None = None
        """A word that there is no plan never takes the place of a plan."""
        self.fault: str | None = None
        """Of the newest content, if that is not valid."""
        self.busy_s = 0.0

    def add(self, written_s: float, compressed: bytes) -> None:
        self._waiting.append((written_s, compressed))

    def check(self) -> None:
        """Go back through what is waiting, as far as the newest valid plan."""
        if not self._waiting:
            return
        busy_since = thread_time()
        handing_over()
        self.fault = None
        for written_s, compressed in reversed(self._waiting):
            try:
                answer = self._checked(zlib.decompress(compressed))
            except InputError as error:
                self.fault = self.fault or str(error)
                continue
            if answer.has_plan or not (self.last and self.last.has_plan):
                self.last = answer
            if answer.has_plan:
                timed_as(Times(nan, written_s))
                report(lambda: answer, urgent=True)  # noqa: B023
                break
        self._waiting.clear()
        self.busy_s += thread_time() - busy_since

    def _checked(self, content: bytes) -> Result:
        flat = self._flat
        answer = audit(flat.instance, flat.settings, self._read(content))
        if answer.status == "error":
            raise InputError(answer.messages[0].removeprefix("invalid plan: "))
        return answer

    def _read(self, content: bytes) -> Result:
        data = parse_json(decode_any(content)[0])
        if not isinstance(data, dict):
            raise InputError("a plan is a JSON object")
        claims = Entry(data, ("cost", "bound"), tolerant=True)
        bound = claims.optional_number("bound")
        if data.get("status") in ("infeasible", "timeout") and not data.get("routes"):
            return Result(data["status"], bound=bound)
        if is_flat_plan(data):
            plan = plan_from_numbers(self._flat, data)
        else:
            require_format(data, "a plan", FORMAT, foreign_key="chains")
            plan = plan_from_dict(data)
        # It stays optimal only if the bound meets the cost.
        return Result("optimal", plan, claims.optional_number("cost"), bound)
