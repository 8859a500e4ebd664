"""Every example in the manual runs, and prints what the page shows."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import bassfit
from bassfit.cli.main import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def shape(text):
    """Leave out the figures, which differ a little between processors, and the line breaks."""
    return " ".join(re.sub(r"\d[\d,.]*", "0", text).split())


def run_console(block, capsys):
    for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", block, re.MULTILINE):
        if not command.startswith("bassfit "):
            subprocess.run(command, shell=True, check=True)
            continue
        capsys.readouterr()
        assert main(shlex.split(command)[1:]) == 0, command
        printed = capsys.readouterr()
        for passage in shown.split("...\n"):
            assert shape(passage) in shape(printed.err + printed.out)


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_the_examples_run_and_the_links_lead_somewhere(page, tmp_path, monkeypatch, capsys):
    for folder in ("data", "models"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    text, names = page.read_text("utf-8"), {}
    for link in re.findall(r"\]\((?!https?:)([^)#]+)", text):
        assert (page.parent / link).exists(), link
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        assert language in ("python", "console", "sh", "math"), "it would not run"
        if language == "sh":  # installing, servers and benchmarks: nothing that could run here
            assert not re.search(r"^bassfit (?!.*--scheduler)", block, re.MULTILINE), block
        if language == "python":
            exec(block, names)
        elif language == "console":
            run_console(block, capsys)
    plt.close("all")


def test_the_api_page_lists_every_public_name():
    text = (ROOT / "docs" / "reference" / "api.md").read_text("utf-8")
    assert [name for name in bassfit.__all__ if f"`{name}`" not in text] == []
