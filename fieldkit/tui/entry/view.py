"""How the fish line looks. Nothing is told by colour alone."""

from collections import Counter

from textual.content import Content

from fieldkit.records import kinds
from fieldkit.records.flags import parts_of
from fieldkit.records.numbers import plain
from fieldkit.records.protocol import LINE_FIELDS
from fieldkit.records.rules import fate_of
from fieldkit.tui.entry.boxes import Hints
from fieldkit.tui.entry.current_fish import CurrentFish
from fieldkit.tui.entry.line import write_field
from fieldkit.tui.entry.naming import place, sizes, species_name
from fieldkit.tui.entry.prompt import Prompt
from fieldkit.tui.entry.recorder import Entry
from fieldkit.tui.text import (
    ALERT,
    GOOD,
    PICKED,
    QUIET,
    STRONG,
    TITLE,
    Part,
    clickable,
    fitted,
    styled,
    wrapped,
)
from fieldkit.wording import choice, decimal, say

_CLASS_WIDTHS = (0.5, 1, 2, 5, 10, 20, 50)
_BLOCKS = " ▁▂▃▄▅▆▇█"
_WIDTHS = {"length": 6, "weight": 6, "sex": 3, "maturity": 8, "gonad": 5, "tag": 9, "envelope": 8}


_TYPING = {
    "/": "key.species",
    "*": "key.mesh",
    "+": "key.more",
    "f4": "key.fate",
    "f5": "key.bulk",
    "f7": "key.tag",
    "up": "key.correct",
    "ctrl+z": "key.undo",
    "ctrl+e": "key.set-details",
    "ctrl+n": "key.next-set",
}
_CORRECTING = {
    "enter": "key.next-field",
    "up": "key.other-fish",
    "down": "key.keep",
    "delete": "key.remove",
    "ctrl+e": "key.all-fields",
    "escape": "key.leave",
}
_ANSWERS = {"f8": "keypad.take-the-suggestion", "f9": "keypad.it-is-right"}
_PROMPTING = {"enter": "key.take", "escape": "key.back-to-fish"}


def hints(prompt: Prompt) -> Hints:
    chosen = prompt.current.correcting
    keys = (
        _PROMPTING
        if prompt.text
        else _CORRECTING | (_ANSWERS if chosen.values.get("flag") else {})
        if chosen
        else _TYPING
    )
    return [(key, say(wording)) for key, wording in keys.items()]


def _boxes(prompt: Prompt, width: int) -> list[Content]:
    line = prompt.current.line
    labels = [
        f"{say(f'line.{name}')} {'f/m/u' if name == 'sex' else line.protocol.unit_of(name)}".strip()
        for name in line.names
    ]
    wanted = [
        max(len(label), 3 if name == "sex" else _WIDTHS[name] + 4)
        for name, label in zip(line.names, labels, strict=True)
    ]
    return line.drawn(labels, wanted, width, not prompt.text)


def _choices(sign: str, choices: list[tuple[str, str]], width: int) -> list[Content]:
    """Each is what to type after the sign, and its words."""
    rows = [Content("")]
    for typed, words in choices:
        one = clickable(styled((typed, STRONG), f" {words}".rstrip(), "  "), f"type {sign}{typed}")
        rows += [Content("")] * (rows[-1].cell_length + one.cell_length - 2 > width)
        rows[-1] += one
    return rows


def _prompt(prompt: Prompt, width: int) -> list[Content]:
    recorder, sign, text = prompt.current.recorder, prompt.text[0], prompt.text[1:]
    topic, found = (
        {"/": "species", "*": "mesh", "=": "bulk", "+": "command"}[sign],
        prompt.species_matching(text),
    )
    start = prompt.picked % (len(found) or 1)
    choices = {
        "/": [(str(n), one["name"]) for n, one in (found[start:] + found[:start])[:12]],
        "*": [(plain(mesh), "") for mesh in recorder.meshes],
        "+": [(key, say(wording)) for key, (wording, _) in prompt.commands.items()],
    }.get(sign)
    head = styled((f"{say(f'prompt.{topic}')} ", TITLE), (text, STRONG), ("▌", STRONG))
    if choices:
        return [head, *_choices(sign, choices, width)]
    key = f"prompt.{topic}-advice" + "-none" * (sign == "/" and bool(text))
    return [head, *wrapped(say(key, unit=recorder.protocol.weight_unit), width)]


def _messages(prompt: Prompt, offered: str | None, width: int) -> list[Content]:
    current = prompt.current
    recorder, queried = current.recorder, current.queried
    if recorder.unsaved and not prompt.text:
        banner = say("entry.banner", n=len(current.unsaved_lines()))
        return [
            clickable(styled((fitted(banner, width), f"{ALERT} reverse")), "ctrl+s"),
            *wrapped(current.message or recorder.failure, width, ALERT),
        ]
    lines = wrapped(
        current.message.strip(), width, ALERT if current.alarm else GOOD, "? " if current.alarm else ""
    )
    if current.line.name in ("tag", "envelope") and (offered or not current.line.text):
        key = "entry.offer" if offered else "entry.no-offer"
        return [
            *lines[:2],
            styled((say(key, field=say(f"line-field.{current.line.name}"), number=offered), STRONG)),
        ]
    if (
        queried
        and not current.correcting
        and queried.values.get("flag")
        and not queried.values.get("deleted")
    ):
        suggests = any(part.key == "flag.meant" for part in parts_of(queried.values["flag"]))
        answers = [
            clickable(styled((f" {key.upper()} ", TITLE), f"{say(_ANSWERS[key])} "), key)
            for key in list(_ANSWERS)[not suggests :]
        ]
        return [
            *lines[:2],
            styled(
                (say("entry.query", place=place(recorder, queried)), STRONG),
                *answers,
                say("entry.or-type-on"),
            ),
        ]
    return lines


def _list(current: CurrentFish, entries: list[Entry], width: int, height: int) -> list[Content]:
    protocol = current.recorder.protocol
    names = [
        name
        for name in LINE_FIELDS
        if name in protocol.fields or (name == "tag" and any(e.values.get("tag") for e in entries[-height:]))
    ]
    widths = {name: max(_WIDTHS[name], len(say(f"column.{name}"))) for name in names}
    while sum(widths[name] + 1 for name in names) > width - 24 and len(names) > 1:
        names.remove(
            next((name for name in ("gonad", "maturity", "envelope", "sex") if name in names), names[-1])
        )
    taken = sum(widths[name] + 1 for name in names)
    fates = width - 14 - taken >= 26
    named = min(width - 14 - taken - 9 * fates, 26)

    def row(mark: str, number: str, species: str, mesh: str, cells: list[str] | str, fate: str) -> str:
        rest = (
            fitted(f" {cells}", taken)
            if isinstance(cells, str)
            else "".join(f" {fitted(c, widths[n], True)}" for n, c in zip(names, cells, strict=True))
        )
        return (
            f"{mark}{number[:4]:>4} {fitted(species, named)}{fitted(mesh, 7, True)}{rest}{f' {fate}' * fates}"
        )

    end = (
        max(entries.index(current.correcting) + 1, min(height - 1, len(entries)))
        if current.correcting in entries
        else len(entries)
    )
    lines = [
        styled(
            (
                row(
                    " ",
                    say("form.number"),
                    say("label.species"),
                    say("column.mesh"),
                    [say(f"column.{name}") for name in names],
                    say("field.fate"),
                ),
                QUIET,
            )
        )
    ]
    for n in reversed(range(max(end - height + 1, 0), end)):
        entry, values = entries[n], entries[n].values
        cells = (
            [write_field(name, values, protocol) for name in names]
            if entry.kind is kinds.FISH
            else sizes(current.recorder, entry)
        )
        mark = "▶" if entry is current.correcting else "?" if values.get("flag") else " "
        text = row(
            mark,
            str(n + 1),
            species_name(current.recorder, values["species_id"]),
            plain(values["mesh_mm"]) if values.get("mesh_mm") else "",
            cells,
            choice(fate_of(values)),
        )
        style = {"▶": PICKED, "?": ALERT}.get(mark, STRONG if n == len(entries) - 1 else "")
        lines.append(clickable(styled((text, style)), f"entry {n}"))
    return lines


def _tally(current: CurrentFish, entries: list[Entry], width: int, height: int) -> list[Content]:
    counts: Counter[int] = Counter()
    for entry in entries:
        counts[entry.values["species_id"]] += (
            1 if entry.kind is kinds.FISH else round(entry.values.get("count") or 0)
        )
    shown = [(species_name(current.recorder, species_id), n) for species_id, n in counts.most_common()]
    if len(shown) > height - 1:
        shown[height - 2 :] = [
            (say("entry.others", n=len(shown) - height + 2), sum(n for _, n in shown[height - 2 :]))
        ]
    rows = [(say("entry.in-set"), counts.total()), *shown]
    return [
        styled((f"{fitted(name, width - 7)}{say('tell.number', n=n):>7}", "" if place else TITLE))
        for place, (name, n) in enumerate(rows)
    ]


def _histogram(current: CurrentFish, entries: list[Entry], width: int, height: int) -> list[Content]:
    own = (entry.values for entry in entries if entry.values["species_id"] == current.sticky["species_id"])
    lengths = [
        values["length_cm"] for values in own if 0 < (values.get("length_cm") or 0) <= kinds.LONGEST_FISH_CM
    ]
    if not lengths or height < 3:
        return []
    step = next(
        step
        for step in _CLASS_WIDTHS
        if (max(lengths) - min(lengths)) / step < width - 2 or step == _CLASS_WIDTHS[-1]
    )
    counts = Counter(int(length / step + 1e-9) for length in lengths)
    classes = range(min(counts), max(counts) + 1)
    cells, rows = min(max(width // len(classes), 1), 3), min(height - 2, 10)
    eighths = [counts[n] and max(1, round(8 * rows * counts[n] / max(counts.values()))) for n in classes]
    bars = [
        "".join(_BLOCKS[min(max(own - 8 * row, 0), 8)] * cells for own in eighths)
        for row in reversed(range(rows))
    ]
    low, high = plain(classes.start * step), plain(classes.stop * step)
    scale = f"{low} {high.rjust(len(bars[0]) - len(low) - 1)}"
    return [
        styled((say("entry.lengths"), TITLE)),
        *(styled((bar, "$primary")) for bar in bars),
        styled((scale, QUIET)),
    ]


def _rule(current: CurrentFish, width: int) -> Content:
    """Lines that were refused whole stay in view, for a recorder who was not looking."""
    refused = say("entry.refused", texts=", ".join(current.refused[-6:])) if current.refused else ""
    return styled(("──", QUIET), (refused, ALERT), ("─" * (width - 2 - len(refused)), QUIET))


def draw(prompt: Prompt, offered: str | None, width: int, height: int) -> list[Content]:
    current = prompt.current
    sticky, entries = current.sticky, current.recorder.live()
    state = (
        say("entry.correcting", place=place(current.recorder, current.correcting))
        if current.correcting
        else say("entry.next", n=len(entries) + 1)
    )
    doubted = current.unknown_species and not current.correcting
    species = "? " * bool(doubted) + species_name(current.recorder, sticky["species_id"])
    fate = choice(sticky["fate"]) if sticky["fate"] else say("entry.usual-fate")
    mesh = decimal(plain(sticky["mesh_mm"])) if sticky["mesh_mm"] else "–"
    rest: list[Part] = [
        clickable(styled((f"  {say('key.mesh')} ", QUIET), (mesh, STRONG), "  "), "f3"),
        clickable(styled((choice(current.mark), f"{ALERT} reverse")), "f6")
        if current.mark
        else clickable(styled((fate, STRONG)), "f4"),
    ]
    species = fitted(species, min(len(species), width - len(state) - 2 - styled(*rest).cell_length))
    settings: list[Part] = [
        (state, f"{ALERT} reverse" if current.correcting else TITLE),
        "  ",
        clickable(styled((species, ALERT if doubted else STRONG)), "f2"),
        *rest,
    ]
    messages = _prompt(prompt, width)[:5] if prompt.text else _messages(prompt, offered, width)[:3]
    top = [
        styled(*settings),
        *_boxes(prompt, width),
        *messages,
        *[styled()] * (3 - len(messages)),
        _rule(current, width),
    ]
    room, side = height - len(top), min(max(width // 3 - 2, 22), 40)
    left = _list(current, entries, width - side - 3, room)
    right = _tally(current, entries, side, max(room - 7, 3))
    right += [styled(), *_histogram(current, entries, side, room - len(right) - 1)]
    padded = [part + [styled()] * (room - len(part)) for part in (left, right)]
    gap = styled((" │ ", QUIET))
    return top + [a.truncate(width - side - 3, pad=True) + gap + b for a, b in zip(*padded, strict=False)]
