"""Memory over ten minutes of dragging, and over 50 opens. Linux only."""

from tests.benchmarks.harness import Row
from tests.benchmarks.windows import ours


def rows():
    (early, late), _ = ours("soak", 600)
    yield Row(
        "memory after 10 minutes of dragging", "after 30 s", late, early, within=1.05, unit="MiB"
    )
    (early, late), _ = ours("reopen", 50)
    yield Row("memory after 50 opens", "after 5", late, early, within=1.05, unit="MiB")
