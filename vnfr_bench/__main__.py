"""``python -m vnfr_bench``."""

import sys

from vnfr_bench.cli import main

if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
