"""A process that imports the chapters' libraries once, and then forks a kernel on each request.

It runs no cell itself, so every kernel starts clean. forking.py starts it, and sends the requests.
"""

import gc
import importlib
import os
import signal
import sys
from contextlib import suppress
from multiprocessing.connection import Connection

# What a kernel imports, and what several chapters do.
_LIBRARIES = [
    "ipykernel.kernelapp",
    "ipykernel.debugger",
    "networkx",
    "scipy.optimize",
    "sklearn.datasets",
    "submodnotes.examples",
    "submodnotes.explore",
    "submodnotes.figures",
]


def _import_libraries() -> None:
    # A kernel would set this before any cell could import matplotlib.
    os.environ.setdefault("MPLBACKEND", "module://matplotlib_inline.backend_inline")
    # With this, a kernel ends when the template does.
    os.environ["JPY_PARENT_PID"] = str(os.getpid())
    for name in _LIBRARIES:
        with suppress(Exception):  # A chapter that needs it will fail, and say why.
            importlib.import_module(name)
    # Otherwise each kernel's garbage collector would go through all of that, again and again.
    gc.freeze()


def _serve(connection: Connection) -> None:
    """Answer each request with the process id of a new kernel, until the connection closes."""
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # Kernels that have ended leave no zombies.
    while True:
        try:
            folder, arguments = connection.recv()
        except EOFError:
            return
        pid = os.fork()
        if pid == 0:
            connection.close()
            _become_kernel(folder, arguments)
            return
        connection.send(pid)


def _become_kernel(folder: str, arguments: list[str]) -> None:
    import numpy as np
    from ipykernel.kernelapp import IPKernelApp

    signal.signal(signal.SIGCHLD, signal.SIG_DFL)  # A cell may want its subprocess's exit code.
    os.setsid()  # Its own group of processes, which can be stopped as a whole.
    os.chdir(folder)
    np.random.seed()  # noqa: NPY002 (or all kernels would draw the same unseeded numbers)
    IPKernelApp.launch_instance(arguments)


if __name__ == "__main__":
    del sys.path[0]  # This file's folder, which an ordinary kernel does not search.
    _import_libraries()
    _serve(Connection(int(sys.argv[1])))
