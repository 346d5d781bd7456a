"""A progress bar for each pass."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress_bar(show: bool | None, pass_: int, columns: int | None) -> Iterator[Callable[[int], None]]:
    """Gives a function to call with the columns done, or in pass 0 with the bytes of files read.

    By default only a person who is kept waiting sees the bar.
    """
    watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    if not (watched if show is None else show):
        yield lambda done: None
        return

    from tqdm import tqdm

    delay = 0 if show else 0.5
    title, unit = (f"Pass {pass_}", " columns") if pass_ else ("Reading", "B")
    with tqdm(desc=title, total=columns, unit=unit, unit_scale=True, leave=False, delay=delay) as bar:

        def advance(done: int) -> None:
            bar.update(done - bar.n)

        yield advance
