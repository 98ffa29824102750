"""The command line: a thin skin on the library. Commands import what they need when they run, to start quickly."""

import gc
import io
import os
import sys

import click

from fieldkit.cli.commands import LoadedOnUse
from fieldkit.cli.language import Speaking, spoken
from fieldkit.errors import FieldkitError
from fieldkit.version import __version__
from fieldkit.wording import say, speaking


@click.group(
    cls=Speaking,
    commands=LoadedOnUse(),
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, prog_name="fieldkit", help="click.version")
@click.pass_context
def cli(context: click.Context) -> None:
    if context.invoked_subcommand is None:
        from fieldkit.cli.screens import start

        start()


@cli.command()
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
def completion(shell: str) -> None:
    from click.shell_completion import shell_complete

    shell_complete(cli, {}, "fieldkit", "_FIELDKIT_COMPLETE", f"{shell}_source")


def main() -> None:
    # The matrices are small, so threads only cost start-up time and memory.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Large files make millions of small objects, and the default collector would spend a third of the time on them.
    gc.set_threshold(100_000, 20, 100)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A pipe on Windows would otherwise use a code page that lacks ∞ and most names.
            stream.reconfigure(errors="replace", encoding=stream.encoding if stream.isatty() else "utf-8")
    try:
        words = sys.argv[1:]
        if os.name == "nt":
            from fieldkit.cli.windows import mended

            words = list(mended(words))
        # Click's own expansion would take every word for a pattern, and change % and $ in names.
        cli(words, prog_name="fieldkit", windows_expand_args=False)
    except FieldkitError as error:
        sys.exit(str(error))
    except Exception as error:
        if os.environ.get("FIELDKIT_DEBUG"):
            raise
        with speaking(spoken(sys.argv[1:])):
            sys.exit(str(_in_words(error)))


def _in_words(error: Exception) -> str:
    if isinstance(error, OSError):
        return say("error.unusable", path=error.filename or "?", cause=error.strerror or str(error))
    if isinstance(error, MemoryError):
        return say("error.out-of-memory")
    return say("error.own-fault", fault=repr(error))
