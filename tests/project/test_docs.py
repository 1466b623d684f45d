"""The blocks of each page run in order, in a folder that holds only a copy of examples/.

first_release/ has the blocks of the README and docs of mddg 0.1.0, and the one example that has changed.
They must keep running as they are, so never edit them.
"""

import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from command_line import run

from mddg.cli.commands import serve

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
# The commands of the other pages need MiniZinc, a peer, or files that the page does not make.
WITH_COMMANDS = ["README", "command", "decompositions", "fault-trees", "tutorial"]
# These also show that reading, modelling and compiling need no import but `import mddg`.
IN_A_NEW_PROCESS = ["README", "spreadsheets", "modelling"]
FIRST_RELEASE = sorted((Path(__file__).parent / "first_release").iterdir())


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text("utf-8"))


def pages_in(language, current):
    """Those of `current`, and those of the first release with a block that its successor lacks."""
    held = {page.stem: set(blocks(page, language)) for page in current}
    old = [page for page in FIRST_RELEASE if set(blocks(page, language)) - held.get(page.stem, set())]
    return [page for page in current if held[page.stem]] + old


def name(page):
    return f"{page.parent.name}/{page.stem}" if page in FIRST_RELEASE else page.name


def script(page):
    """The page with all but its Python blanked, so that a traceback gives the page's line numbers."""
    pieces = re.split(r"(?ms)^```python(\n.*?)^```", page.read_text("utf-8"))
    return "".join(piece if k % 2 else "\n" * piece.count("\n") for k, piece in enumerate(pieces))


@pytest.fixture
def beside_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("beside_examples")
@pytest.mark.parametrize("page", pages_in("python", PAGES), ids=name)
def test_the_python_of_a_page_runs(page):
    for optional in re.findall(r"(?m)^(?:import|from) (cpmpy|dask|fastapi)\b", script(page)):
        pytest.importorskip(optional)
    Path("page.py").write_text(script(page), "utf-8")
    if page.stem in IN_A_NEW_PROCESS:
        done = subprocess.run([sys.executable, "page.py"], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
    else:
        runpy.run_path("page.py", run_name="__main__")


@pytest.mark.usefixtures("beside_examples")
@pytest.mark.parametrize("page", pages_in("sh", [p for p in PAGES if p.stem in WITH_COMMANDS]), ids=name)
def test_the_commands_of_a_page_are_answered(page, monkeypatch):
    lines = [line for line in "".join(blocks(page, "sh")).splitlines() if line.startswith("mddg ")]
    assert lines
    for line in lines:
        if line.startswith("mddg serve"):
            # It takes a free port, and ends where it would wait for a browser.
            monkeypatch.setattr(serve, "_listen", lambda host, _, listen=serve._listen: listen(host, 0))
            monkeypatch.setattr(pytest.importorskip("uvicorn").Server, "run", lambda *_: None)
        result = run(*shlex.split(line.partition(" > ")[0], comments=True)[1:])
        assert (result.status, result.err) == (0, ""), line


def prose(page):
    return re.sub(r"(?s)```.*?```", "", page.read_text("utf-8"))


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_the_links_of_a_page_lead_to_files_and_headings(page):
    for file, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        target = page.parent / (file or page.name)
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), anchor
