"""The demo: a simulated year and a simulated programme, stored and reported by the same code as real ones."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from fieldkit.analysis.estimate import Estimate
from fieldkit.present.blocks import label
from fieldkit.present.digits import number, written
from fieldkit.present.layout import columns
from fieldkit.progress import Progress, silent
from fieldkit.reports.assessment import assessment_report
from fieldkit.reports.station import station_report
from fieldkit.simulate.demo import write_demo_file
from fieldkit.simulate.programme import LAST_YEAR, write_programme_file
from fieldkit.store import Store
from fieldkit.store.selection import Selection
from fieldkit.store.summary import summarise
from fieldkit.wording import quoted, say


@dataclass(frozen=True)
class Demo:
    simulated: bool
    database: str
    reports: list[str]
    sets: int
    fish: int
    truth: dict[str, float]
    status: str
    estimates: dict[str, Estimate | None]
    programme: str
    programme_report: str


def run_demo(folder: Path, seed: int = 0, progress: Progress = silent, language: str | None = None) -> Demo:
    folder.mkdir(parents=True, exist_ok=True)
    progress(say("step.simulating"), 0)
    truth = write_demo_file(folder / "demo.db", seed)
    with Store.open(folder / "demo.db") as store:
        summary = summarise(store)
        station = station_report(store, folder / "station.pdf", progress=progress, language=language)
        report = assessment_report(store, folder / "assessment.pdf", progress=progress, language=language)
    write_programme_file(folder / "programme.db", seed, progress)
    with Store.open(folder / "programme.db") as store:
        last_year = Selection(since=str(LAST_YEAR), until=str(LAST_YEAR))
        yearly = station_report(
            store, folder / "programme.pdf", last_year, progress=progress, language=language
        )
    assert report.assessment
    estimates = {name: getattr(report.assessment, name) for name in ("linf", "k", "z", "m", "f", "e")}
    reports = [station.path, report.path]
    return Demo(
        True,
        str(folder / "demo.db"),
        reports,
        summary.sets,
        summary.fish,
        truth,
        report.assessment.status,
        estimates,
        str(folder / "programme.db"),
        yearly.path,
    )


def demo_lines(demo: Demo, width: int) -> Iterator[str]:
    yield say("account.demo", sets=demo.sets, fish=demo.fish)
    yield from (f"  {say('account.wrote', path=path)}" for path in (demo.database, *demo.reports))
    yield ""
    rows = [[label(name), number(demo.truth[name]), written(found)] for name, found in demo.estimates.items()]
    yield from columns(["", say("heading.truth"), say("heading.estimated")], rows, [False, True, True], width)
    yield say("account.status", status=say(f"verdict.{demo.status.replace(' ', '-')}"))
    yield ""
    yield say("account.demo-programme")
    yield from (f"  {say('account.wrote', path=path)}" for path in (demo.programme, demo.programme_report))
    yield ""
    yield say("account.demo-next", db=quoted(demo.database))
