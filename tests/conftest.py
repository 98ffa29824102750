import compileall
import gc
import json
import os
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import settings
from pseudo import has_english, speaking_pseudo

import fieldkit
from fieldkit.cli import cli
from fieldkit.store import Store, migrations
from fieldkit.wording import Message, again

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does; the tests run side by side
gc.set_threshold(100_000, 20, 100)  # likewise
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=80)
settings.load_profile("seeded")

PAPERS = Path(__file__).parent / "data" / "papers"
MADE_UP = Path(__file__).parent / "data" / "made-up"


def pytest_configure(config):
    """Where Python may write no bytecode, each of the tests' many processes would compile the source again."""
    if not hasattr(config, "workerinput"):
        compileall.compile_dir(Path(fieldkit.__file__).parent, quiet=2)


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FIELDKIT_HOME", str(tmp_path / "preferences"))
    monkeypatch.setenv("FIELDKIT_USER", "tester")
    monkeypatch.setenv("LC_MESSAGES", "C")
    monkeypatch.delenv("FIELDKIT_LANG", raising=False)


@pytest.fixture(autouse=True)
def errors_are_wholly_translated(monkeypatch):
    """Each error that a test brings about is worded again in the pseudo-language, where no English may show."""
    raised = []
    monkeypatch.setattr(fieldkit.FieldkitError, "__init__", lambda error, *words: raised.extend(words[:1]))
    yield
    with speaking_pseudo():
        assert not [again(text) for text in raised if isinstance(text, Message) and has_english(again(text))]


@pytest.fixture(autouse=True, scope="session")
def new_files_are_copies():
    """Running the migrations for every new file would take a tenth of the tests' time."""
    with Store.in_memory() as real, Store.in_memory(True) as simulated, pytest.MonkeyPatch.context() as patch:
        images = {False: real.connection.serialize(), True: simulated.connection.serialize()}
        build, scripts = Store._build, migrations.scripts()

        def copy(store, is_simulated):
            if migrations.scripts() != scripts:
                return build(store, is_simulated)
            with closing(sqlite3.connect(":memory:")) as image:
                image.deserialize(images[bool(is_simulated)])
                image.backup(store.connection)
            return migrations.shadow_views(store.connection)

        patch.setattr(Store, "_build", copy)
        yield


@pytest.fixture
def shared_fits(tmp_path_factory, monkeypatch):
    """Keeps fits where every such test finds them, so that the demo is not fitted for each."""
    from fieldkit.assessment import kept_fits

    base, place = tmp_path_factory.getbasetemp(), kept_fits._place
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "fits"
    monkeypatch.setattr(kept_fits, "_place", lambda inputs: folder / place(inputs).name)


def text_of(*words):
    """What the command prints. A FieldkitError comes through as itself."""
    result = CliRunner().invoke(cli, [str(word) for word in words], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


def run(*words):
    return json.loads(text_of(*words, "--json"))


def codes(result):
    warnings = (
        result["warnings"] if isinstance(result, dict) else [vars(warning) for warning in result.warnings]
    )
    return [warning["code"] for warning in warnings]


def table(text, name="table.csv", encoding="utf-8"):
    """Write a table whose rows are parted by | and return its path."""
    path = Path(name)
    path.write_bytes(text.replace("|", "\n").encode(encoding))
    return path


def new_lake(name="lake.db", lengths=(20, 25, 30)):
    """An open file with one typed set, that set's id and its fish's ids."""
    file = fieldkit.open(name, create=True)
    file.add("water", name="Mere")
    file.add("station", water="Mere", name="North")
    file.add("species", name="Cyprinus carpio", code="CC")
    set_id = file.add("set", station="North", date="2024-04-02")
    return file, set_id, [file.add("fish", set=set_id, species="CC", length_cm=length) for length in lengths]


@pytest.fixture(scope="session")
def demo_db(tmp_path_factory):
    """Read-only by agreement: a test that writes must copy it."""
    from fieldkit.simulate.demo import write_demo_file

    path = tmp_path_factory.mktemp("demo") / "demo.db"
    write_demo_file(path)
    return path
