"""Ways to cite and refer that read well in JupyterLab too, which sees one notebook at a time.

There, {cite} and a bare reference to another chapter show a raw label and a warning sign.
A reference with its own text shows that text:

    [Minoux](bibliography.md#minoux)    becomes a citation, "Minoux [12]"
    {prf:ref}`Lemma 1.1 <lem-ftc>`      fails the build unless the number is right
"""

import re
from typing import Any

from docutils import nodes
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.util import logging
from sphinx.util.typing import ExtensionMetadata

_LOG = logging.getLogger(__name__)
_NUMBERED = re.compile(r"([A-Z][a-z]+)\s(\d+(?:\.\d+)*)")


class _References(SphinxPostTransform):
    default_priority = 3  # Before any extension resolves a reference.

    def run(self, **_: Any) -> None:
        self._names = numbered_names(self.env)
        pages = {key.docname for key in self.env.domaindata["cite"]["bibliographies"]}
        for reference in list(self.document.findall(pending_xref)):
            if reference.get("reftarget") in pages and reference.get("reftargetid"):
                self._cite(reference)
            elif reference.get("refexplicit") and reference["reftype"] == "ref":
                self._check_number(reference)

    def _cite(self, link: pending_xref) -> None:
        """Replace a link into the bibliography by its own text and a numbered citation."""
        citation = pending_xref(
            "",
            nodes.literal("", link["reftargetid"]),
            refdomain="cite",
            reftype="p",
            reftarget=link["reftargetid"],
            refdoc=link["refdoc"],
        )
        # So that a warning of an unknown key says where it stands.
        citation.source = link.source
        citation.line = link.line
        link.replace_self([*link.children, nodes.Text("\N{NO-BREAK SPACE}"), citation])

    def _check_number(self, reference: pending_xref) -> None:
        """Warn if the reference's text, such as "Lemma 1.1", is not its target's name."""
        typed = _NUMBERED.fullmatch(reference.astext())
        if typed is None:
            return
        label = reference["reftarget"]
        actual = self._names.get(label)
        if actual not in (None, " ".join(typed.groups())):
            message = "%s is %s, but this reference calls it %s"
            _LOG.warning(message, label, actual, typed[0], location=reference)


def numbered_names(env: BuildEnvironment) -> dict[str, str]:
    """Return what the book calls each label that has a number, such as "Lemma 4.1"."""
    theorems = getattr(env, "proof_list", {})
    names: dict[str, str] = {}
    for numbers_by_kind in env.toc_fignumbers.values():
        for kind, numbers in numbers_by_kind.items():
            for label, number in numbers.items():
                word = theorems.get(label, {}).get("realtype", kind).title()
                names.setdefault(label, f"{word} {'.'.join(map(str, number))}")
    return names


def setup(app: Sphinx) -> ExtensionMetadata:
    app.add_post_transform(_References)
    return {"parallel_read_safe": True}
