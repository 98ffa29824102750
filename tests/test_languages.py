"""French and Turkish are whole, and a pseudo-language shows that no word bypasses the wording."""

import zipfile

import polib
import pytest
from click.testing import CliRunner
from conftest import new_lake, run, text_of
from driving import driven, opened
from pypdf import PdfReader
from translating import blanks, path_of, translatable

from fieldkit import preferences
from fieldkit.catalogues import catalogue, languages
from fieldkit.cli import cli
from fieldkit.records.vocabulary import sort_key
from fieldkit.wording import say, speaking

OTHERS = languages()[1:]


def pdf_text(path):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())


@pytest.mark.parametrize("language", OTHERS)
def test_a_catalogue_has_every_key_with_its_own_blanks(language):
    entries, english = (
        {entry.msgctxt: entry for entry in polib.pofile(str(path_of(language)))},
        translatable(),
    )
    assert entries.keys() == english.keys(), "run: python docs/make.py language fr tr"
    faults = []
    for key, entry in entries.items():
        forms = [english[key]] if isinstance(english[key], str) else english[key]
        texts = [*entry.msgstr_plural.values()] or [entry.msgstr]
        current = [text for text in (entry.msgid, entry.msgid_plural) if text] == forms and not entry.fuzzy
        same_blanks = blanks(texts[-1]) == blanks(forms[-1]) and blanks(texts[0]) <= blanks(
            forms[0]
        ) | blanks(forms[-1])
        read_alike = catalogue(language).text(key, 2) == texts[-1]
        faults += [] if current and all(texts) and same_blanks and read_alike else [key]
    assert faults == []


def test_plurals_numbers_and_dates_follow_the_language():
    with speaking("fr"):
        assert [say("count.sets", n=n) for n in (0, 1, 1200)] == ["0 pose", "1 pose", "1\u202f200 poses"]
        assert "09/04/2024" in say("text.period-one", first="2024-04-09", last="2024-05-01")
        assert "26,4 cm" in say("flag.long", length="26.4 cm")
    with speaking("tr"):
        assert "%25" in say("warning.low-spr", spr=0.25, lo=0.1, hi=0.4, limit=0.3)
        assert say("tell.number", n=12345.5) == "12.345,5"
        assert "1.5x" in say("fault.not-a-number", text="1.5x")
        assert sorted(["İnce", "Çay", "Ilıca", "Dere", "Cam", "Hazar"], key=sort_key) == [
            "Cam",
            "Çay",
            "Dere",
            "Hazar",
            "Ilıca",
            "İnce",
        ]


def test_a_search_takes_the_turkish_letters_as_one():
    file, _, ids = new_lake()
    file.edit(ids[0], notes="IŞIKLI İSKELE")
    for word in ("ışıklı", "iskele", "Işıklı"):
        assert len(run("list", "lake.db", "fish", "--search", word)["rows"]) == 1


def test_the_command_line_stays_english_unless_asked_and_json_and_exports_always_do(monkeypatch):
    new_lake()[0].close()
    monkeypatch.setenv("LC_ALL", "fr_FR.UTF-8")
    preferences.remember(language="tr")
    assert "3 fish" in text_of("summary", "lake.db")
    found = run("analyze", "length-frequency", "lake.db")
    text_of("export", "lake.db", "en.zip")
    assert "Poissons\xa0: 3" in text_of("summary", "lake.db", "--lang", "fr") + text_of(
        "--lang=fr", "summary", "lake.db"
    )
    monkeypatch.setenv("FIELDKIT_LANG", "tr")
    assert "3 balık" in text_of("summary", "lake.db") and "Kullanım" in text_of("import", "--help")
    assert run("analyze", "length-frequency", "lake.db") == found
    text_of("export", "lake.db", "tr.zip")
    with zipfile.ZipFile("en.zip") as english, zipfile.ZipFile("tr.zip") as turkish:
        assert all(english.read(name) == turkish.read(name) for name in english.namelist())
    assert "both an age and a length" in run("report", "station", "lake.db")["missing"]["growth"]
    assert "Sayfa" in pdf_text("station.pdf")
    assert CliRunner().invoke(cli, ["summary", "lake.db", "--lang", "xx"]).exit_code == 2


@pytest.mark.parametrize("language", languages())
def test_the_recorders_guide_is_one_page(language):
    assert run("report", "guide", "--lang", language, "--paper", "letter")["pages"] == 1
    with speaking(language):
        assert " ".join(say("guide.title").split()) in pdf_text("guide.pdf")


def test_the_screens_take_the_remembered_language_before_the_systems(monkeypatch):
    monkeypatch.setenv("LC_ALL", "tr_TR.UTF-8")
    assert preferences.language() == "tr"
    preferences.remember(language="fr")
    assert preferences.language() == "fr"


@driven
async def test_the_language_changes_on_the_spot_and_loses_nothing_typed():
    new_lake()[0].close()
    async with opened("lake.db") as user:
        screen = await user.type("|26.4|23<ctrl+l><down>|")
        assert "Longueur" in screen and "02/04/2024" in screen
        await user.type("1|f|<ctrl+e>")
        await user.type("<tab><tab><tab><tab>ikinci<ctrl+l>")
        assert "ikinci" in await user.click("Türkçe")
        assert "Balık girişi" in await user.type("<ctrl+s><escape>")
    assert preferences.recall()["language"] == "tr"
    assert run("list", "lake.db", "fish")["rows"][-1]["weight_g"] == 231
    assert run("list", "lake.db", "sets")["rows"][0]["label"] == "ikinci"
