"""Check that a wheel holds every committed file of the package, and nothing outside it."""

import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))
folders = project["tool"]["setuptools"]["package-dir"].values()
committed = subprocess.check_output(["git", "ls-files", *folders], text=True).splitlines()
with zipfile.ZipFile(sys.argv[1]) as wheel:
    packed = {name for name in wheel.namelist() if ".dist-info/" not in name}
if differences := packed ^ {f"fitproof/{name}" for name in committed}:
    sys.exit(f"The wheel and the checkout differ in: {', '.join(sorted(differences))}")
print(f"The wheel holds all {len(packed)} files of the package.")
