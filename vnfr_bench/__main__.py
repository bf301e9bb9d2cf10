"""``python -m vnfr_bench``, and the console script ``vnfr-bench``."""

import gc
import os
import sys


def run() -> int:
    # Most of a short command is imports. Collecting among them, starting threads for BLAS, and
    # collecting again on the way out would all slow it down.
    gc.set_threshold(200_000, 20, 20)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        from vnfr_bench.cli import main
    except KeyboardInterrupt:
        return 130
    code = main(sys.argv[1:])
    gc.freeze()
    return code


def console_script() -> int:
    """As under ``python -m``, a user's method may be a module in the current folder."""
    sys.path.append("")
    return run()


if __name__ == "__main__":
    sys.exit(run())
