"""Every screen, method, report and help page, in a language with no Latin letters."""

import shutil
from pathlib import Path

import pytest
from conftest import MADE_UP, new_lake, table, text_of
from driving import driven, opened
from make import all_commands
from pseudo import Pseudo, untranslated
from pypdf import PdfReader

from fieldkit import wording
from fieldkit.catalogues import all_english
from fieldkit.present.catalogue import CATALOGUE

DATA = "Simulated Reservoir Cyprinus carpio Common carp North shore Dam River mouth Survey gillnet Boat fieldkit tester"
STORED = "Unspecified Unspeci leng min station export frequency"
"""Stored values and file names, some of them cut by a dialog."""
SURVEY = MADE_UP / "survey"


@pytest.fixture(autouse=True)
def pseudo(monkeypatch, shared_fits):
    monkeypatch.setattr(wording, "catalogue", lambda language: Pseudo())
    monkeypatch.setenv("FIELDKIT_LANG", "fr")
    wording._translated.cache_clear()
    yield
    wording._translated.cache_clear()


def test_the_check_sees_english():
    assert untranslated(text_of("--help", "--lang", "en")) > {"Record", "merge"}


def test_every_method(demo_db):
    given = {"linf": 56, "k": 0.28, "m": 0.45, "terminal_e": 0.5, "lc": 27, "stock_cm": 20, "quality_cm": 30}
    tables = {
        "depletion": "depletion.csv",
        "surplus-production": "production.csv",
        "fecundity": "fecundity.csv",
        "age-agreement": "three-readers.csv",
        "trend": "drifting-crew.csv",
    }
    shutil.copy(demo_db, "demo.db")
    text_of("published")
    text_of("import", "demo.db", "published.csv")
    studies, found = Path("published.csv").read_text("utf-8"), {}
    for name, method in CATALOGUE.items():
        words = [f"{option.flag}={given[option.name]}" for option in method.options if option.name in given]
        source = (
            SURVEY / tables[name]
            if name in tables
            else demo_db
            if name in ("assess", "integrated")
            else "demo.db"
        )
        shown = text_of(
            "analyze",
            name,
            source,
            "--charts",
            *(words if name not in ("assess", "integrated", "elefan") else []),
        )
        data = (
            DATA
            + " ooo oooo "
            + (studies if name == "compare" else source.read_text("utf-8") if name in tables else "")
        )
        found |= dict.fromkeys(untranslated(shown, data), name)
    assert found == {}


def test_every_report(demo_db):
    references = " " + " ".join(text for key, text in all_english().items() if key.startswith("reference."))
    for kind in ("station", "assessment", "forms", "guide"):
        text_of("report", kind, *[demo_db] * (kind != "guide"))
        shown = " ".join(page.extract_text() for page in PdfReader(f"{kind}.pdf").pages)
        assert untranslated(shown, DATA + references * (kind == "assessment")) == set(), kind


def test_every_help_page():
    for path, command in {"fieldkit": None, **all_commands()}.items():
        typed = [path, *all_commands(), "cli OPTIONS COMMAND ARGS TEXT PATH INTEGER RANGE", "report analyze"]
        for parameter in command.params if command else ():
            typed += [parameter.human_readable_name, parameter.metavar or "", str(parameter.default)]
            typed += getattr(parameter.type, "choices", [])
        shown = text_of(*path.split()[1:], "--help")
        assert {
            word
            for word in untranslated(shown, " ".join(typed) + " ".join(typed).lower())
            if not word.isupper()
        } == set(), path


def test_what_the_commands_say_of_their_work():
    _, _, ids = new_lake()
    sheet = table(
        "date,station,species,length_cm,weight_g|2024-04-09,North,CC,26,2000|2024-04-09,North,CC,x,"
    )
    said = [
        text_of(*words)
        for words in (
            ("import", "lake.db", sheet, "--skip-bad"),
            ("summary", "lake.db"),
            ("edit", "lake.db", ids[0], "length_cm=21"),
            ("history", "lake.db", ids[0]),
            ("delete", "lake.db", *ids[:2]),
            ("restore", "lake.db", ids[0]),
            ("check", "lake.db"),
            ("sync", "other.db", "lake.db"),
            ("conflicts", "lake.db"),
            ("backup", "lake.db"),
            ("export", "lake.db", "out.xlsx"),
        )
    ]
    assert untranslated(" ".join(said), f"{DATA} Mere date station species length weight lake") == set()


@driven
async def test_every_screen(demo_db):
    table("date,Dam,length_cm|03/04/2024,1,x", "old.csv")
    steps = [
        "|26.4|2610|f|/<escape>*<escape>=<escape>+<escape><up><f1><escape><escape><ctrl+e><escape><ctrl+n><escape>",
        "1<escape>2<escape>3S0001|<escape><escape>",
        "4 |<escape>o<escape>f<escape>h<escape>m<escape>d<escape>xx<escape>",
        "5<escape>6d<escape><down><down><down><down><down>|o<escape>w<escape><escape><escape>",
        "7|<escape>8|<escape><escape>9|old.csv||<escape><f2><escape><escape>9<down>|<escape>",
        "0|<escape>0<down>|<escape>0<down><down>|<escape><ctrl+p><escape>",
    ]
    async with opened(shutil.copy(demo_db, "demo.db"), size=(120, 50), language="fr") as user:
        for keys in steps:
            await user.type(keys)
            assert user.app.screen.topic == "home", keys
    folders = " ".join([str(Path.cwd()), *(path.name for path in Path().iterdir())])
    assert (
        untranslated(
            " ".join(user.seen), f"{DATA} {folders} scale date length Letter English species NAME {STORED}"
        )
        == set()
    )
