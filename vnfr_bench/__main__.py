"""``python -m vnfr_bench``."""

import gc
import os
import sys

if __name__ == "__main__":
    # Most of a short command is imports. Collecting among them, starting threads for BLAS, and
    # collecting again on the way out would all slow it down.
    gc.set_threshold(200_000, 20, 20)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        from vnfr_bench.cli import main
    except KeyboardInterrupt:
        sys.exit(130)
    code = main(sys.argv[1:])
    gc.freeze()
    sys.exit(code)
