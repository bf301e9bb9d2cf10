"""A model as an LP or MPS file, with names that people can read and every solver accepts."""

import re
import unicodedata
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

import highspy
import pulp

from vnfr_bench.milp.arrays import arrays_of
from vnfr_bench.milp.highs import highs_lp
from vnfr_bench.milp.model import Model, Name, SolverError

SUFFIXES = (".lp", ".mps")
_LONGEST_ID = 20  # CBC reads names of up to 100 characters, and a name has up to four ids


def model_text(model: Model, suffix: str) -> bytes:
    """``model`` must have been built ``for_reading``."""
    if not model.rows:  # which some readers refuse
        model.at_most({model.variable(upper=0, name=("nothing", 0)): 1}, 0, ("nothing_to_do", 0))
    model.problem.setObjective(pulp.LpAffineExpression(model.costs))
    lp = highs_lp(arrays_of(model))
    words = _Words()
    lp.model_name_ = "vnfr"
    lp.offset_ = model.constant
    lp.col_names_ = list(map(words.name, model.variable_names))
    lp.row_names_ = list(map(words.name, model.row_names))
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    with TemporaryDirectory(prefix="vnfr-") as folder:
        file = Path(folder, f"model{suffix}")
        if highspy.HighsStatus.kError in (highs.passModel(lp), highs.writeModel(str(file))):
            raise SolverError("HiGHS cannot write this model: a number in it is too large")
        text = file.read_bytes()
    return _in_full_words(text) if suffix == ".lp" else text


def _in_full_words(text: bytes) -> bytes:
    """CBC takes HiGHS's short headings for variables, and then solves the relaxation."""
    headings = {b"bin": b"Binaries", b"gen": b"Generals", b"semi": b""}
    return re.sub(rb"(?m)^(bin|gen|semi)(?=\r?$)", lambda match: headings[match[1]], text)


class _Words(dict[str, str]):
    """For each id, a word of plain letters. Ids that would read alike get ``~2``, ``~3``."""

    def __init__(self) -> None:
        self._uses: Counter[str] = Counter()

    def __missing__(self, text: str) -> str:
        bare = "".join(
            c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)
        )
        word = re.sub(r"[^A-Za-z0-9.]+", "_", bare)[:_LONGEST_ID]
        self._uses[word] += 1
        self[text] = word if self._uses[word] == 1 else f"{word}~{self._uses[word]}"
        return self[text]

    def name(self, name: Name) -> str:
        kind, *parts = name
        return f"{kind}({','.join(self[p] if isinstance(p, str) else str(p) for p in parts)})"
