import sys
from types import SimpleNamespace

import pytest

from orthvec.runtime import progress as module
from orthvec.runtime.progress import progress


@pytest.mark.parametrize(
    ("total", "lines"),
    [(8, ["count: 25%, 00:36 left", "count: 50%, 00:24 left"]), (None, ["count: 2.00 shards"])],
)
def test_without_a_terminal_a_plain_line_comes_now_and_then(monkeypatch, capsys, total, lines):
    clock = iter(range(0, 60, 6))
    monkeypatch.setattr(module, "time", SimpleNamespace(monotonic=lambda: next(clock)))
    with progress("count", total, "shards") as advance:
        for _ in range(2 * len(lines)):
            advance(1)
    assert capsys.readouterr().err.splitlines() == lines


def test_a_terminal_gets_a_bar(monkeypatch, capsys):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with progress("count", 8, "shards") as advance:
        advance(1)
    printed = capsys.readouterr()
    assert "\rcount:   0%|" in printed.err
    assert printed.out == ""
