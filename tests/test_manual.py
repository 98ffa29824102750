"""The manual's commands run, and its generated page is current."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from conftest import PAPERS, new_lake, text_of
from make import DOCS, command_reference

from fieldkit.present.catalogue import CATALOGUE


def blocks(page, language):
    return re.findall(
        rf"^```{language} ?(.*?)\n(.*?)^```", (DOCS / page).read_text("utf-8"), re.DOTALL | re.MULTILINE
    )


@pytest.mark.parametrize("page", [pytest.param("tutorial.md", marks=pytest.mark.slow), "studies.md"])
@pytest.mark.usefixtures("shared_fits")
def test_the_commands_of_a_page_run_and_print_what_it_shows(page):
    shutil.copytree(PAPERS, ".", dirs_exist_ok=True)
    for name, content in blocks(page, "csv"):
        Path(name).write_text(content, "utf-8")
    lines = [line for _, block in blocks(page, "console") for line in block.splitlines()]
    assert len(lines) > 10
    for line in lines:
        if line.startswith("$ mkdir"):
            Path(line.split()[-1]).mkdir()
        elif line.startswith("$ "):
            printed = " ".join(text_of(*shlex.split(line)[2:]).split())
        else:
            assert line in printed


def test_the_python_example_runs(capsys):
    exec(blocks("python.md", "python")[0][1], {})
    assert "m-taken-as-exact" in capsys.readouterr().out


def test_the_example_template_is_accepted():
    new_lake()[0].close()
    Path("ours.toml").write_text(blocks("reports.md", "toml")[0][1], "utf-8")
    shutil.copy(DOCS / "report.png", "logo.png")
    assert "Wrote" in text_of("report", "station", "lake.db", "--template", "ours.toml")


def test_the_command_reference_is_current():
    assert (DOCS / "commands.md").read_text("utf-8") == command_reference(), (
        "run: python docs/make.py commands"
    )


def test_every_method_is_described_and_every_link_leads_somewhere():
    methods = (DOCS / "methods.md").read_text("utf-8")
    assert [name for name in CATALOGUE if f"`{name}`" not in methods] == []
    for page in [*DOCS.glob("*.md"), DOCS.parent / "README.md"]:
        for target in re.findall(r"\]\(([\w./-]+)(?:#[\w-]*)?\)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), (page.name, target)


def test_shell_completion_has_a_script():
    assert "_FIELDKIT_COMPLETE" in text_of("completion", "zsh")
