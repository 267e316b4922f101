"""The manual's commands and code run as shown, and its links and lists are whole."""

import importlib
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner
from fitproof.cli.app import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TEXT = {page: page.read_text(encoding="utf-8") for page in PAGES}
BLOCKS = {
    page: re.findall(r"^```(sh|python)\n(.*?)^```", text, re.MULTILINE | re.DOTALL)
    for page, text in TEXT.items()
}


@pytest.mark.parametrize("page", [p for p in PAGES if BLOCKS[p]], ids=lambda page: page.name)
def test_the_blocks_of_a_page_run_in_order_in_an_empty_folder(page, tmp_path):
    shell = shutil.which("sh") or pytest.skip("the manual's commands need a POSIX shell")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    for language, code in BLOCKS[page]:
        # The two scripts install packages and start these tests; CI runs them for real.
        code = code.replace("scripts/run", "fitproof").replace("scripts/test", "true")
        command = [shell, "-ec", code] if language == "sh" else [sys.executable, "-c", code]
        done = subprocess.run(
            command, cwd=tmp_path, env=os.environ | {"PATH": path}, capture_output=True, timeout=600
        )
        assert done.returncode == 0, code + (done.stdout + done.stderr).decode(errors="replace")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_the_readme_lists_the_page(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", TEXT[page]):
        path = (page.parent / target).resolve() if target else page
        assert path.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]
    assert page == PAGES[0] or f"(docs/{page.name})" in TEXT[PAGES[0]]


@pytest.mark.parametrize(
    "module",
    ["refalgs", "datasets", "generator", "generator.strategies", "comparator", "reports", "cli"],
)
def test_every_public_name_is_documented(module):
    package = importlib.import_module(f"fitproof.{module}")
    for name in package.__all__:
        assert getattr(package, name).__doc__, name
        assert f"`{name}`" in TEXT[ROOT / "docs" / "architecture.md"], name


@pytest.mark.parametrize(
    "command", [*app.list_commands(None), "order create", "order list", "order close"]
)
def test_every_help_page_has_an_example(command):
    shown = CliRunner().invoke(app, [*command.split(), "--help"]).output
    assert f"fitproof {command}" in shown.partition("Example:")[2]
