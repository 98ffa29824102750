"""Finding every open question of an import in one run, by trying the answer that each suggests."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from fieldkit.errors import FieldkitError, FileError, InputError
from fieldkit.tables.options import STAND_INS, ReadOptions
from fieldkit.tables.versioning import Mode
from fieldkit.wording import Message, Way, joined

if TYPE_CHECKING:
    from fieldkit.tables.loading import ImportResult

_MOST_QUESTIONS = 30


@dataclass(frozen=True)
class Request:
    """All that the user can say about an import."""

    options: ReadOptions
    mode: Mode = None
    skip_bad: bool = False

    def ways(self) -> list[Way]:
        flags = [self.mode or "", "skip_bad" * self.skip_bad]
        return [*self.options.ways(), *(Way("option", name) for name in flags if name)]

    def with_(self, way: Way) -> "Request | None":
        """None for a way out that is no answer, such as a command to run."""
        if way.kind != "option" or way.value.endswith("=HEADER"):
            return None
        if way.name in ("add", "replace"):
            return replace(self, mode="add" if way.name == "add" else "replace")
        if way.name == "skip_bad":
            return replace(self, skip_bad=True)
        options = self.options.with_(way)
        return replace(self, options=options) if options else None

    def on_trial(self) -> "Request":
        """With a value for each that only the user knows."""
        given = {name: STAND_INS.get(value, value) for name, value in self.options.set.items()}
        return replace(self, options=replace(self.options, set=given))


@dataclass
class Inquiry:
    suggested: Request
    questions: list[str] = field(default_factory=list)
    preview: "ImportResult | None" = None
    """What the suggested answers would give. None where something is left that no option settles."""

    def error(self, first: FieldkitError) -> FieldkitError:
        whole = type(first)(joined(self.questions, "lines"))
        whole.inquiry = self
        return whole


def _answered(request: Request, message: str) -> Request | None:
    ways = message.ways if isinstance(message, Message) else ()
    answered = next(filter(None, map(request.with_, ways[:1])), None)
    return None if answered == request else answered


def inquire(
    first: FieldkitError,
    request: Request,
    rehearse: Callable[[Request], "ImportResult"],
    offered: tuple[str, Iterable[Way]] | None,
) -> FieldkitError:
    """`offered` is the mapping of an earlier sheet with these headers, which is tried before any guess."""
    inquiry, error = Inquiry(request, [first.message]), first
    if not _answered(request, first.message) and not offered:
        return first
    if offered:
        inquiry.questions.append(offered[0])
        for way in offered[1]:
            inquiry.suggested = inquiry.suggested.with_(way) or inquiry.suggested
    for _ in range(_MOST_QUESTIONS):
        if not offered:
            if not (answered := _answered(inquiry.suggested, error.message)):
                break
            inquiry.suggested = answered
        offered = None
        try:
            inquiry.preview = rehearse(inquiry.suggested.on_trial())
            break
        except (InputError, FileError) as next_error:
            error = next_error
            inquiry.questions += [] if error.message in inquiry.questions else [error.message]
    return inquiry.error(first)
