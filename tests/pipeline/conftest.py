import shutil

import pytest

from support import SMALL, invoke, write_corpus, zipf_documents


@pytest.fixture(scope="session")
def corpus(tmp_path_factory):
    return write_corpus(tmp_path_factory.mktemp("text") / "corpus.txt", zipf_documents(0))


@pytest.fixture(scope="session")
def finished(tmp_path_factory, corpus):
    """A work folder after `run w5`, to be read only."""
    folder = tmp_path_factory.mktemp("finished")
    invoke("run", "w5", "--corpus", corpus, "--out", folder, *SMALL, "--threads", 2)
    return folder


@pytest.fixture
def out(tmp_path, finished):
    """A copy of that folder."""
    return shutil.copytree(finished, tmp_path / "out")
