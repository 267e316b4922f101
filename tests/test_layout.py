import ast
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FOLDERS = ["refalgs", "datasets", "generator", "comparator", "reports", "service", "cli"]


def imports(path):
    """Every imported name in a file, as a tuple of parts, with `fitproof` left off our own."""
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from ((False, tuple(alias.name.split("."))) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else ()
            module = tuple(node.module.split(".")) if node.module else ()
            yield from ((node.level > 0, (*base, *module, alias.name)) for alias in node.names)


@pytest.mark.parametrize("folder", FOLDERS)
def test_a_folder_imports_only_from_those_before_it(folder):
    allowed = FOLDERS[: FOLDERS.index(folder) + 1]
    for path in (ROOT / folder).rglob("*.py"):
        for is_relative, parts in imports(path):
            assert parts[0] in allowed if is_relative else parts[0] != "fitproof", (path, parts)


def test_the_checker_shares_no_geometry_with_the_solvers():
    forbidden = {("refalgs", name) for name in ("elements", "solvers", "fitting", "verification")}
    for path in (ROOT / "refalgs" / "proof").rglob("*.py"):
        assert not forbidden & {parts[:2] for _, parts in imports(path)}, path


def test_help_and_a_small_fit_load_no_heavy_library(tmp_path):
    points = tmp_path / "circle.xyz"
    points.write_text("1 0 0\n0 1 0\n-1 0 0\n0 -1.1 0\n")
    heavy = {"scipy", "mpmath", "reportlab", "flask", "jinja2", "cryptography", "distributed"}
    for arguments, banned in [
        (["--help"], heavy | {"numpy"}),
        (["fit", points, "--element", "circle2d", "--criterion", "minimum-zone"], heavy),
    ]:
        command = [sys.executable, "-X", "importtime", "-m", "fitproof.cli", *arguments]
        log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
        assert not banned & {line.split("|")[-1].strip() for line in log.splitlines()}
