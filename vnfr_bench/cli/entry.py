"""From the arguments to an exit code."""

import argparse
import io
import os
import signal
import sys
import warnings
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import NoReturn

from vnfr_bench.cli.arguments.folders import ConfigFolders
from vnfr_bench.cli.arguments.habits import FLAGS, SHORT_FLAGS
from vnfr_bench.cli.terminal.printing import complain, say
from vnfr_bench.problem import InputError
from vnfr_bench.version import __version__

_HELP = Path(__file__).parent / "arguments" / "help.txt"
_CFG = ("-c", "--cfg")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see --help")


def main(arguments: Sequence[str]) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace", line_buffering=True)
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_: complain(f"warning: {message}")
            return _run(arguments)
    except InputError as error:
        complain(f"error: {error}")
        return 2
    except MemoryError:
        complain("error: out of memory; close other programs, or give it less to do at once")
        return 2
    except KeyboardInterrupt as interruption:
        complain(f"Interrupted. {interruption}".strip())
        return 130
    except BrokenPipeError:  # as after "| head"
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 130
    finally:
        signal.signal(signal.SIGTERM, previous)


def _run(arguments: Sequence[str]) -> int:
    options = _parse(arguments)
    folders = ConfigFolders.with_users(options.config_dir, options.config_name)
    if options.version:
        say(f"vnfr_bench {__version__}")
        return 0
    if options.help or not (options.overrides or options.cfg or options.config_name):
        choices = {
            group: "|".join(folders.options(group)) for group in ("sweep", "family", "solver")
        }
        print(_HELP.read_text().format(**choices), end="")
        return 0

    # Hydra and all that follows is imported only now, which keeps --help quick.
    from vnfr_bench.cli.arguments.compose import as_yaml, compose
    from vnfr_bench.cli.arguments.config import Config
    from vnfr_bench.cli.arguments.overrides import expand
    from vnfr_bench.cli.tasks.dispatch import run_all

    combinations = expand(options.overrides, folders, multirun=options.multirun)
    composed = [compose(given, folders) for given in combinations]
    configs = [Config.build(*pair, folders) for pair in zip(composed, combinations, strict=True)]
    if options.cfg:
        print("---\n".join(map(as_yaml, composed)), end="")
        return 0
    return run_all(configs)


def _parse(arguments: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(add_help=False, allow_abbrev=False)
    parser.add_argument("overrides", nargs="*")
    parser.add_argument("-h", "--help", action="store_true")
    parser.add_argument("--version", action="store_true")
    parser.add_argument("-m", "--multirun", action="store_true")
    parser.add_argument(*_CFG, action="store_true")
    parser.add_argument("--resolve", action="store_true")  # Hydra's; --cfg always resolves
    parser.add_argument("-r", "--run", action="store_true")  # Hydra's name for the default
    parser.add_argument("-cd", "--config-dir", "-cp", "--config-path", action="append", default=[])
    parser.add_argument("-cn", "--config-name")
    return parser.parse_intermixed_args(list(_without_habits(arguments)))


def _without_habits(arguments: Sequence[str]) -> Iterator[str]:
    """Hydra's ``--cfg`` takes a word, and some of its flags have no meaning here."""
    for before, argument in pairwise(["", *arguments]):
        flag, _, word = argument.partition("=")
        if cure := FLAGS.get(SHORT_FLAGS.get(flag, flag)):
            raise InputError(f"Hydra's {flag} has no meaning here: {cure}")
        if flag in _CFG and word:
            before = flag
            argument = word
            yield flag
        if before in _CFG and argument == "hydra":
            raise InputError("Hydra's own configuration is not used here; --cfg job prints ours")
        if before not in _CFG or argument not in ("job", "all"):
            yield argument
