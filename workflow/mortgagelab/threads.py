"""Work on several threads whose result does not depend on their number."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context
from itertools import islice
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


def in_order(
    function: Callable[[Item], Result], items: Iterable[Item], threads: int
) -> Iterator[Result]:
    """Like `map`. It runs only a few items ahead, so a stream of batches stays out of memory."""
    if threads <= 1:
        yield from map(function, items)
        return
    running: deque[Future[Result]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        for item in items:
            running.append(pool.submit(copy_context().run, function, item))  # with np.errstate
            if len(running) > threads:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()


def ahead(items: Iterable[Item], threads: int) -> Generator[Item, None, None]:
    """The items. With a second thread, each is made while the one before it is in use."""
    if threads <= 1:
        yield from items
        return
    source, context = iter(items), copy_context()

    def take() -> list[Item]:
        return context.run(list, islice(source, 1))

    with ThreadPoolExecutor(1) as pool:
        coming = pool.submit(take)
        while taken := coming.result():
            coming = pool.submit(take)
            yield taken.pop()
