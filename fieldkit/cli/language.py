"""The command line's language. It is English unless another is asked for, and always so beside --json."""

import os
import sys
from collections.abc import Sequence
from contextvars import ContextVar
from typing import Any

import click

from fieldkit.catalogues import ENGLISH, languages
from fieldkit.wording import has_words, language, say, speaking, text_of

asked: ContextVar[str | None] = ContextVar("asked", default=None)
"""By --lang or FIELDKIT_LANG. A report takes it even beside --json."""
_CLICKS_OWN = (
    "usage options commands positional help version try-help error missing-argument missing-option missing-command "
    "no-option no-command invalid-value needs-argument extra-argument extra-arguments not-a-choice not-a-number "
    "out-of-range default required did-you-mean possible aborted"
)


def word(command: click.Command) -> click.Command:
    """Help is written in the code as keys of the wording. This puts it into today's language."""
    if not any(parameter.name == "lang" for parameter in command.params):
        command.params.append(click.Option(["--lang"], metavar="CODE", expose_value=False, help="usage.lang"))
    command.help = say(f"command.{command.name}") if has_words(f"command.{command.name}") else command.help
    for option in (parameter for parameter in command.params if isinstance(parameter, click.Option)):
        key = vars(option).setdefault("wording", option.help)
        option.help = say(key) if key and has_words(key) else key
    vars(command)["_help_option"] = None  # click keeps it, in the language of its first use
    return command


def _in_our_words(text: str) -> str:
    if language() != ENGLISH:
        for name in _CLICKS_OWN.split():
            if text_of(f"click.{name}", spoken=ENGLISH) == text:
                return text_of(f"click.{name}")
    return text


def _translate_click() -> None:
    """Its own gettext would look for compiled files, and follow the system's language."""
    for module in (
        click.core,
        click.decorators,
        click.exceptions,
        click.formatting,
        click.parser,
        click.types,
    ):
        vars(module).update(
            _=_in_our_words, ngettext=lambda one, many, n: _in_our_words(one if n == 1 else many)
        )


def _wanted(words: Sequence[str]) -> str | None:
    given = [
        word.partition("=")[2] or after
        for word, after in zip(words, [*words[1:], ""], strict=False)
        if word.partition("=")[0] == "--lang"
    ]
    wanted = given[-1] if given else os.environ.get("FIELDKIT_LANG")
    return wanted.lower().replace("-", "_").partition("_")[0] if wanted else None


def spoken(words: Sequence[str]) -> str:
    return ENGLISH if "--json" in words else _wanted(words) or ENGLISH


class Commands(click.Group):
    """Words each command as it is handed out, and lists them in the order of the work, not of the alphabet."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        command = super().get_command(ctx, cmd_name)
        return word(command) if command else None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """From the names alone, so that no command is loaded."""
        names_only = Commands(commands=[click.Command(name) for name in self.commands])
        click.Group.format_commands(names_only, ctx, formatter)


class Speaking(Commands):
    def main(self, args: Sequence[str] | None = None, *others: Any, **named: Any) -> Any:
        words = sys.argv[1:] if args is None else args
        code = _wanted(words)
        if code and code not in languages():
            click.UsageError(say("error.unknown-language", text=code, known=", ".join(languages()))).show()
            sys.exit(2)
        token = asked.set(code)
        try:
            with speaking(spoken(words)):
                if code:
                    _translate_click()
                word(self)
                return super().main(args, *others, **named)
        finally:
            asked.reset(token)
