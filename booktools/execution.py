"""Carry out `execute_notebooks: force` on every core, with the explorers' frames for HTML.

MyST-NB would run the chapters one after another, and only those whose file had changed,
which leaves stale outputs after a change to the package.
"""

import base64
import hashlib
import re
from collections.abc import Iterable
from concurrent.futures import Future
from pathlib import Path

import nbformat
from docutils import nodes
from myst_nb.core.read import is_myst_markdown_notebook  # type: ignore[import-untyped]
from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment
from sphinx.errors import SphinxError
from sphinx.util import logging
from sphinx.util.osutil import relative_uri
from sphinx.util.typing import ExtensionMetadata

from booktools.aside import second_process
from booktools.kernels import NotebookError, run_notebooks
from submodnotes._frames import FRAMES_VARIABLE

_LOG = logging.getLogger(__name__)
_INLINE_FRAME = re.compile(r'(?<=<img src=")data:image/webp;base64,([^"]+)')


class _ChapterError(SphinxError):
    category = "A chapter did not run"


def _take_over(app: Sphinx, config: Config) -> None:
    """Turn MyST-NB's execution off, and hand it notebooks that have just been run."""
    if config.nb_execution_mode != "force":
        return
    config.nb_execution_mode = "off"
    chapters = _Chapters()
    app.connect("env-get-outdated", chapters.start)
    app.connect("env-before-read-docs", chapters.read_last)
    app.connect("source-read", chapters.substitute)


class _Chapters:
    """Has another process run the notebooks, while Sphinx reads the pages that have no code."""

    _names: list[str]
    _running: Future[list[NotebookNode]]  # in the order of their names

    def start(self, app: Sphinx, env: BuildEnvironment, *_: set[str]) -> list[str]:
        """Start every notebook, and return their pages, which Sphinx then takes as outdated."""
        paths = {name: Path(env.doc2path(name)) for name in sorted(env.found_docs)}
        _refuse_markdown_notebooks(paths.values())
        self._names = [name for name, path in paths.items() if path.suffix == ".ipynb"]
        _LOG.info("executing %d notebooks...", len(self._names))
        runner = second_process()
        self._running = runner.submit(
            run_notebooks,
            [paths[name] for name in self._names],
            timeout=app.config.nb_execution_timeout,
            variables={FRAMES_VARIABLE: "1" if app.builder.format == "html" else ""},
        )
        runner.shutdown(wait=False)  # It ends with this task, which even a failed build awaits.
        return self._names

    def read_last(self, app: Sphinx, env: BuildEnvironment, docnames: list[str]) -> None:
        docnames.sort(key=lambda name: name in self._names)

    def substitute(self, app: Sphinx, docname: str, source: list[str]) -> None:
        """Replace a notebook's text by one with fresh outputs, once all have run."""
        if docname not in self._names:
            return
        try:
            notebooks = self._running.result()
        except NotebookError as error:
            raise _ChapterError(str(error)) from None
        source[0] = nbformat.writes(notebooks[self._names.index(docname)])


def _refuse_markdown_notebooks(pages: Iterable[Path]) -> None:
    """Their cells would be shown and never run, and they store no outputs for nbval to check."""
    for path in pages:
        text = path.read_text(encoding="utf-8-sig") if path.suffix == ".md" else ""
        if is_myst_markdown_notebook(text) and "{code-cell}" in text:
            raise _ChapterError(
                f"{path} has code cells, but only .ipynb chapters are run and checked. Convert it "
                f"with `jupytext --to ipynb {path.name}`, delete it, and run `make refresh`."
            )


def _move_frames_to_files(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """Take the frames out of the page, so that its text arrives first and they weigh less."""
    if app.builder.format != "html":
        return

    def save(match: re.Match[str]) -> str:
        webp = base64.b64decode(match[1])
        # Named by its contents, so that equal frames share a file and no browser keeps a stale one.
        name = f"_images/{hashlib.sha256(webp).hexdigest()[:20]}.webp"
        path = Path(app.outdir, name)
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(webp)
        return relative_uri(app.builder.get_target_uri(docname), name)

    for raw in doctree.findall(nodes.raw):
        raw[:] = [nodes.Text(_INLINE_FRAME.sub(save, raw.astext()))]


def setup(app: Sphinx) -> ExtensionMetadata:
    app.connect("config-inited", _take_over)
    app.connect("doctree-resolved", _move_frames_to_files)
    return {"parallel_read_safe": True}
