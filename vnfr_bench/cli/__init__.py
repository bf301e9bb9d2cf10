"""The command line. It is the only package that knows Hydra or the terminal.

``arguments/`` reads a command, ``tasks/`` carries it out, and ``terminal/`` prints.
"""

from vnfr_bench.cli.entry import main

__all__ = ["main"]
