"""Installs orthvec as users do, into a clean environment outside the checkout, and runs it.

First from a built wheel, then from the checkout's last commit as a git URL.
"""

import subprocess
import sys
import tempfile
import venv
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]


def call(*command: object, folder: Path) -> str:
    words = [str(word) for word in command]
    return subprocess.run(words, cwd=folder, check=True, stdout=subprocess.PIPE, text=True).stdout


def check(environment: Path, folder: Path, *options: str) -> None:
    folder.mkdir()
    table = call(environment / "bin/orthvec", "run", "w5", *options, folder=folder)
    expected = [folder / "runs/sample/report.html", *environment.glob("lib/*/*/orthvec/py.typed")]
    if "orth-als" not in table or len(expected) < 2 or not all(map(Path.exists, expected)):
        sys.exit(f"The installed orthvec lacks py.typed, or gave no table and report:\n{table}")
    print(f"orthvec installed from {folder.name} works")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder, environment = Path(scratch), Path(scratch, "environment")
        # `build` makes the wheel from the source archive, which checks that one too.
        call(sys.executable, "-m", "build", "--outdir", folder, CHECKOUT, folder=folder)
        venv.create(environment, with_pip=True)
        install = (environment / "bin/pip", "install", "--quiet", "--disable-pip-version-check")
        call(*install, *folder.glob("*.whl"), folder=folder)
        check(environment, folder / "a-wheel")
        call(*install, "--force-reinstall", "--no-deps", f"git+{CHECKOUT.as_uri()}", folder=folder)
        check(environment, folder / "a-git-url", "--set", "count.vocabulary=1000")


if __name__ == "__main__":
    main()
