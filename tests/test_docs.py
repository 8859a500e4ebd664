"""Every example in the manual runs: Python blocks, and the `$ bassfit` lines of console blocks."""

import re
import shlex
import shutil
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import bassfit
from bassfit.cli.main import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run_and_the_links_lead_somewhere(page, tmp_path, monkeypatch):
    for folder in ("data", "models"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    text, names = page.read_text(), {}
    for link in re.findall(r"\]\((?!https?:)([^)#]+)", text):
        assert (page.parent / link).exists(), link
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        assert language in ("python", "console", "sh", "toml", "text", "csv"), "it would not run"
        if language == "sh":  # installing, servers and benchmarks: nothing that could run here
            assert not re.search(r"^bassfit (?!.*--scheduler)", block, re.MULTILINE), block
        if language == "python":
            exec(block, names)
        elif language == "console":
            for line in re.findall(r"^\$ bassfit (.*)", block.replace("\\\n", ""), re.MULTILINE):
                assert main(shlex.split(line, comments=True)) == 0, line
    plt.close("all")


def test_the_api_page_lists_every_public_name():
    text = (ROOT / "docs" / "api.md").read_text()
    assert [name for name in bassfit.__all__ if not re.search(rf"`{name}\b", text)] == []
