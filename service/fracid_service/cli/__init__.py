"""The `fracid` command. Each command imports what it needs when it runs, so that all start fast."""

import io
import os
import sys

import click

from fracid.display.text import printable
from fracid.registry import kinds
from fracid_identification import VERSION
from fracid_identification.errors import FracidError
from fracid_service.cli import (
    catalogue,
    compare,
    export,
    init,
    local,
    programs,
    remote,
    report,
    samples,
)
from fracid_service.cli.exits import INTERRUPTED, exit_status
from fracid_service.cli.streams import note


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)  # In the order that a new user needs them.

    def invoke(self, ctx: click.Context) -> None:
        try:
            super().invoke(ctx)
        except FracidError as error:
            note(f"error: {error}")
            sys.exit(exit_status(error))
        except click.UsageError as error:
            raise click.UsageError(printable(error.format_message()), error.ctx) from None
        except KeyboardInterrupt:
            sys.exit(INTERRUPTED)


@click.group(
    cls=_Commands,
    commands=[
        init.init,
        *map(local.command_for, kinds()),
        report.report,
        export.export,
        samples.samples,
        local.simulate,
        compare.compare,
        catalogue.models,
        catalogue.algorithms,
        programs.serve,
        programs.worker,
        remote.submit,
        remote.status,
        remote.watch,
        remote.cancel,
        remote.delete,
        remote.jobs,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(VERSION, message="fracid %(version)s")
def _fracid() -> None:
    """Identify fractional-order chaotic systems from measured trajectories."""


def main() -> None:
    # gRPC's own log lines would bury the one line that says what went wrong.
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    # The solver has threads of its own; a pool for BLAS only slows the start and competes.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name that the terminal's encoding lacks must not cost the user a result.
        sys.stdout.reconfigure(errors="backslashreplace")
    _fracid(prog_name="fracid")
