"""The commands, and the exit status: 0 done, 1 failed, 2 wrong usage or configuration."""

import io
import os
import sys
from collections.abc import Callable, Sequence
from importlib import metadata

from cyclopts import App, CycloptsError, Group, Parameter

from prefect_factorwatch.cli import (
    checking,
    deciding,
    publishing,
    querying,
    running,
    trying,
    upkeep,
)
from prefect_factorwatch.cli.output import complain
from prefect_factorwatch.core.errors import ConfigError, FactorwatchError

app = App(
    name="factorwatch",
    help="Count the factors in macroeconomic panels, and learn when the count changes.",
    version=lambda: metadata.version("prefect-factorwatch"),
    default_parameter=Parameter(negative=(), show_default=False),
    help_format="plaintext",
    result_action="return_value",
)

_COMMANDS: dict[str, list[Callable[..., int | None]]] = {
    "Try": [running.demo, trying.estimate, trying.inspect],
    "Run": [trying.init, running.run, running.backfill, running.serve],
    "Decide": [deciding.accept, deciding.withdraw],
    "Read": [
        querying.status,
        querying.history,
        querying.explain,
        querying.alerts,
        publishing.report,
        publishing.export,
    ],
    "Look after": [checking.check, upkeep.rename, upkeep.delete, upkeep.copy],
}
for _order, (_title, _commands) in enumerate(_COMMANDS.items()):
    _group = Group(_title, sort_key=_order)
    for _position, _command in enumerate(_commands):
        app.command(_command, group=_group, sort_key=_position)


def main(arguments: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a series' name may not fit the terminal
    try:
        return int(app(arguments, exit_on_error=False, print_error=False) or 0)
    except CycloptsError as error:
        error.verbose = False
        complain(f"{str(error).rstrip()} See `factorwatch COMMAND --help`.")
        return 2
    except FactorwatchError as error:
        complain(str(error))
        return 2 if isinstance(error, ConfigError) else 1
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # such as `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
