"""A gang of nets as one grid: a row for each panel."""

from collections.abc import Iterable

from textual.containers import Horizontal
from textual.widget import Widget

from fieldkit.errors import InputError
from fieldkit.records import kinds
from fieldkit.records.fields import Record
from fieldkit.store import Store, listing, writes
from fieldkit.tui.days import Days
from fieldkit.tui.form import Form, Question, Texts, in_words
from fieldkit.tui.record_forms import label_of, typed_form
from fieldkit.tui.text import words
from fieldkit.wording import say

_COLUMNS = [kinds.PANEL.fields[name] for name in ("mesh_mm", "length_m", "height_m")]
_LEAST_ROWS, _SPARE_ROWS = 14, 3


class Gang(Form):
    def __init__(self, store: Store, gear_id: int | None = None) -> None:
        self._store, self._gear_id, days = store, gear_id, Days(store)
        self._panels = listing.records(store, "panel", gear_id=gear_id) if gear_id else []
        gear: Record = store.get(kinds.GEAR, gear_id) if gear_id else {}
        self._first = [
            Question("name", say("field.name"), gear.get("name", ""), required=True),
            Question("kind", say("field.kind"), gear.get("kind") or ""),
            Question("notes", say("field.notes"), gear.get("notes") or ""),
            Question(
                "bar", say("ask.bar-mesh"), "no", say("hint.bar"), in_words(("no", "yes")), required=True
            ),
        ]
        blanks: list[Record] = [{}] * max(_LEAST_ROWS - len(self._panels), _SPARE_ROWS)
        hint = say("hint.panel")
        self._cells = [
            [
                Question(
                    f"{f.name} {n}", label_of(f), typed_form(f, panel.get(f.name), days), hint, check=f.read
                )
                for f in _COLUMNS
            ]
            for n, panel in enumerate(self._panels + blanks)
        ]
        super().__init__(
            say("screen.gang"), [*self._first, *(one for row in self._cells for one in row)], self._keep_gang
        )

    def rows(self) -> Iterable[Widget]:
        yield from map(self.row, self._first)
        headings = (say("label.mesh"), *(label_of(field) for field in _COLUMNS[1:]))
        yield Horizontal(*(words(heading) for heading in headings), classes="cells heading")
        for row in self._cells:
            yield Horizontal(*map(self.control, row), self.fault_beside(row), classes="cells")

    def _typed_panels(self, texts: Texts) -> dict[float, Record]:
        found: dict[float, Record] = {}
        above: Record = {}
        for n in range(len(self._cells)):
            typed = {field.name: field.read(texts[f"{field.name} {n}"]) for field in _COLUMNS}
            if mesh := (typed.pop("mesh_mm") or 0) * (2 if texts["bar"] == "yes" else 1):
                if mesh in found:
                    raise InputError(say("error.mesh-twice", mesh=mesh))
                # A stored panel's blank stays blank.
                found[mesh] = above = {
                    name: size or (above.get(name) if n >= len(self._panels) else None)
                    for name, size in typed.items()
                }
        return found

    def _keep_gang(self, texts: Texts) -> None:
        store, typed = self._store, self._typed_panels(texts)
        own = {name: texts[name] for name in ("name", "kind", "notes")}
        with store.writing():
            gear_id = self._gear_id or writes.add(store, kinds.GEAR, own)
            if self._gear_id:
                writes.edit(store, kinds.GEAR, gear_id, own)
            for panel in self._panels:
                writes.edit(store, kinds.PANEL, panel["id"], typed.pop(panel["mesh_mm"], {"deleted": 1}))
            for mesh, sizes in typed.items():
                writes.add(store, kinds.PANEL, {"gear_id": gear_id, "mesh_mm": mesh, **sizes})
