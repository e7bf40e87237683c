"""Settings that make Sphinx quicker, and change nothing in what it writes.

Writing pages in parallel is not among them: Sphinx 7 can then lose a page's error, and the page.
"""

import atexit
import functools
import gc

import pybtex.plugin  # type: ignore[import-untyped]
from sphinx.application import Sphinx
from sphinx.util.typing import ExtensionMetadata

# New objects between two searches for garbage. At Python's default, a sixth of Sphinx's time goes
# into searching trees of nodes that are all still in use.
_OBJECTS_PER_COLLECTION = 100_000


def setup(app: Sphinx) -> ExtensionMetadata:
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    atexit.register(gc.freeze)  # Or Python would search them all once more as it ends.
    # For each citation it would read the metadata of every installed package.
    pybtex.plugin.find_plugin = functools.cache(pybtex.plugin.find_plugin)
    return {"parallel_read_safe": True}
