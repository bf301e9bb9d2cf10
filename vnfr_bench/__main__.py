"""``python -m vnfr_bench``."""

import sys

if __name__ == "__main__":
    try:
        from vnfr_bench.cli import main
    except KeyboardInterrupt:
        sys.exit(130)
    sys.exit(main(sys.argv[1:]))
