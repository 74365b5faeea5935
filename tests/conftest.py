"""Fixtures for every test: no network, no user cache, and the shared data for those who ask."""

import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session", autouse=True)
def isolated(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ORTHVEC_OFFLINE", "1")
        patch.setenv("ORTHVEC_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.delenv("ORTHVEC_EVAL_DATA", raising=False)
        yield


@pytest.fixture(scope="session")
def shared():
    """The folder with `corpus`, `dumps` and `benchmarks`, for tests marked `shared`."""
    default = Path(__file__).parents[2] / "shared"
    folder = Path(os.environ.get("ORTHVEC_SHARED", default)).resolve()
    assert folder.is_dir(), f"{folder} is missing: set ORTHVEC_SHARED"
    return folder
