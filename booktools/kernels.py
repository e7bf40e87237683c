"""Run notebooks side by side, each in a fresh kernel of the current environment."""

import asyncio
import os
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from multiprocessing.connection import Connection
from pathlib import Path

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

from booktools.forking import CAN_FORK, fork_from, template_process
from submodnotes._frames import WIDGET_VIEW

_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")
# The cores go to notebooks, not to threads of linear algebra that would fight over them.
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


class NotebookError(Exception):
    """Some notebooks could not be read or did not run to the end; the message names each."""


def run_notebooks(
    paths: Sequence[Path],
    *,
    timeout: int = 300,
    variables: Mapping[str, str] | None = None,
    prepare: Callable[[NotebookNode, Path], None] | None = None,
) -> list[NotebookNode]:
    """Return the notebooks with fresh outputs, less whatever only a live kernel can use.

    `timeout` is in seconds for each cell, and `variables` adds to the kernels' environment.
    `prepare` may change each notebook before it runs.
    """
    environment = {**os.environ, **_ONE_THREAD, **(variables or {})}
    cores = os.cpu_count() or 1
    # With a core for each notebook, their imports run side by side, and a template saves no time.
    is_forked = CAN_FORK and len(paths) > cores

    # A failure is returned as its message and not raised, so that one run reports them all.
    async def run_all(template: Connection | None) -> list[NotebookNode | str]:
        free_cores = asyncio.Semaphore(cores)

        async def run_one(path: Path) -> NotebookNode | str:
            try:
                notebook: NotebookNode = nbformat.read(path, as_version=4)
            except (OSError, ValueError, nbformat.ValidationError) as error:
                return f"{path} cannot be read as a notebook: {error}"
            if prepare:
                prepare(notebook, path)
            async with free_cores:
                return await _run(notebook, path, timeout, environment, template)

        # A long notebook that starts last leaves the other cores idle. Size is a guess at length.
        order = sorted(set(paths), key=_size, reverse=True)
        outcomes = await asyncio.gather(*map(run_one, order))
        finished = dict(zip(order, outcomes, strict=True))
        return [finished[path] for path in paths]

    with template_process(environment) if is_forked else nullcontext() as template:
        results = asyncio.run(run_all(template))
    failures = [result for result in results if isinstance(result, str)]
    if failures:
        raise NotebookError("\n\n".join(failures))
    return [result for result in results if not isinstance(result, str)]


def _size(path: Path) -> int:
    """Return the file's size. A missing file counts as empty, and is reported when it is read."""
    return path.stat().st_size if path.is_file() else 0


async def _run(
    notebook: NotebookNode,
    path: Path,
    timeout: int,
    environment: dict[str, str],
    template: Connection | None,
) -> NotebookNode | str:
    """Return the executed notebook, or the story of its failure."""
    # With no folder to search, "python3" is this interpreter, whatever the user has registered.
    manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    if template is not None:
        fork_from(template, manager)
    client = NotebookClient(
        notebook,
        km=manager,
        timeout=timeout,
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
        extra_arguments=["--log-level=ERROR"],
    )
    try:
        await client.async_execute(cwd=path.parent, env=environment, cleanup_kc=True)
    except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
        return f"{path} failed: {_COLOUR_CODE.sub('', str(error))}"
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            output.get("data", {}).pop(WIDGET_VIEW, None)
    return notebook
