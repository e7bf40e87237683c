"""A second process, for work that Sphinx need not wait for."""

import multiprocessing
import os
import threading
from concurrent.futures import ProcessPoolExecutor


def second_process() -> ProcessPoolExecutor:
    """Return a pool of one process, which starts with its first task and never outlives us."""
    return ProcessPoolExecutor(max_workers=1, initializer=_watch_parent)


def _watch_parent() -> None:
    """End when the parent does. If that is killed, a pool's process would wait for ever."""
    parent = multiprocessing.parent_process()
    assert parent is not None

    def end_with_parent() -> None:
        parent.join()
        os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()
