"""The command line. It is the only package that knows Hydra or the terminal."""

from vnfr_bench.cli.entry import main

__all__ = ["main"]
