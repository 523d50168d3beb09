"""What the commands show in a terminal."""

import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from anyplane.progress import Progress


def printable(text: str) -> str:
    """Text from a file, without the control characters that a terminal would obey."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff]", "?", text)


def show_notices(notices: Iterable[str]) -> None:
    for notice in notices:
        print(f"anyplane: note: {printable(notice)}", file=sys.stderr)


@contextmanager
def progress_bar(title: str) -> Iterator[Progress]:
    """A bar on standard error, for work that lasts long enough to need one."""
    from tqdm import tqdm

    tqdm.monitor_interval = 0  # its watcher thread would outlive the bar
    layout = "{desc} {percentage:3.0f}% |{bar}| {remaining} left"
    delay, interval = (0.5, 0.1) if sys.stderr.isatty() else (3.0, 2.0)
    with tqdm(
        desc=title, total=1000, bar_format=layout, delay=delay, mininterval=interval, leave=False
    ) as bar:

        def show(share: float) -> None:
            bar.update(round(share * 1000) - bar.n)

        yield show
