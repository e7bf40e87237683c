"""Settings that make Sphinx quicker, and change nothing in what it writes."""

import functools
import gc
import os

import pybtex.plugin  # type: ignore[import-untyped]
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util.typing import ExtensionMetadata

from booktools.forking import CAN_FORK

# Sphinx cuts the pages into as many batches as it has workers. With one batch for each core, the
# first would hold nearly all the chapters.
_WORKERS_PER_CORE = 4
# New objects between two searches for garbage. At Python's default, a sixth of Sphinx's time goes
# into searching trees of nodes that are all still in use.
_OBJECTS_PER_COLLECTION = 100_000


def _write_on_every_core(app: Sphinx, env: BuildEnvironment) -> None:
    """Do as Sphinx's option -j would, which Jupyter Book lacks, once the pages have been read."""
    if CAN_FORK:
        app.parallel = _WORKERS_PER_CORE * (os.cpu_count() or 1)


def setup(app: Sphinx) -> ExtensionMetadata:
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    # For each citation it would read the metadata of every installed package.
    pybtex.plugin.find_plugin = functools.cache(pybtex.plugin.find_plugin)
    app.connect("env-updated", _write_on_every_core)
    return {"parallel_read_safe": True}
