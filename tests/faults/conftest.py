import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from faults.bench import Bench


@pytest.fixture(scope="session")
def orthvec(isolated, tmp_path_factory):
    """Runs a command on the small corpus: `orthvec("count", out, "--set", "count.window=3")`."""
    folder = tmp_path_factory.mktemp("faults")
    with subprocess.Popen(
        [sys.executable, Path(__file__).with_name("launcher.py")],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        cwd=folder,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
    ) as launcher:
        bench = Bench(launcher, folder)
        bench("run", folder / "unbroken").succeeded()
        yield bench


@pytest.fixture(scope="session")
def unbroken(orthvec):
    """The work folder of a run that nothing disturbed. Do not change it."""
    return orthvec.config.with_name("unbroken")


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def finished(unbroken, out):
    """A copy of the unbroken run's folder."""
    return shutil.copytree(unbroken, out)
