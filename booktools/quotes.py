"""Find numbers in a chapter's prose that no code cell of the same section backs.

Run as a module, it records each chapter's look-alikes (see `lookalikes`).
"""

import re
import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from booktools.questions import QUESTION
from booktools.slides.script import own_words

# A whole number, whose thousands may be set apart as in 3,535 or, in TeX, 3\,535 and 3{,}535.
_DIGITS = r"\d{1,3}(?:(?:,|\\,|\{,\})\d{3})+(?!\d)|\d+"
# Up to ten, a number in words is ordinary English: "two ways", "the first three".
_WORDS = (
    "eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen "
    "twenty thirty forty fifty sixty seventy eighty ninety"
)
_SPELLED = dict(zip(_WORDS.split(), [*range(11, 20), *range(20, 100, 10)], strict=True))
_NUMBER = re.compile(
    r"(?P<minus>(?<![\w)}\]|])[-−])?(?:"  # a sign, unless it follows a term and so subtracts
    r"(?P<tex_fraction>\\[td]?frac(?:\{\d+\}\{\d+\}|\d\d))"  # \frac{15}{4} and \tfrac12
    r"|(?P<fraction>\d+/\d+)(?!\.?\d)"  # 15/4, but not the start of 15/4.5
    rf"|(?P<plain>(?:{_DIGITS})(?:\.\d+)?(?:e[-+]?\d+)?)"  # 42, 0.66 and 1e-6
    rf"|\b(?P<word>{'|'.join(_SPELLED)})\b)",
    re.IGNORECASE,
)
# Digits that are names and not amounts.
_NAMES = re.compile(
    r"^:(?:label|class|name):.*$|^\(.*\)=$|^:{3,}\{solution\}.*$|^\s*\d+\. "  # MyST and lists
    r"|\{[\w:]+\}`[^`]*`|\]\([^)]*\)"  # roles and link targets
    r"|\b[Cc]hapters?\s\d+(?:\s(?:to|and)\s\d+)?|§\d+(?:\.\d+)*"
    r"|_(?:\d|\{\d+\})",  # subscripts
    re.MULTILINE,
)
_MATHEMATICS = re.compile(r"\$\$.*?\$\$|\$.*?\$", re.DOTALL)
# Inside a formula these are algebra, as in 1 − 1/e, 2ⁿ, Σ⁻¹ and ½ log det.
_ALGEBRA = {"0", "1", "-1", "2", "1/2", "-1/2"}


@dataclass(frozen=True)
class Quote:
    """A number in the prose, with what the code cells of its section show."""

    cell: int  # the index of its cell
    text: str  # as it was typed
    span: tuple[int, int]  # where it stands in prose(cell)
    value: str  # in the one spelling of _value
    backing: frozenset[str]  # the values that the section's code shows


def prose(cell: NotebookNode) -> str:
    """Return what a reader reads of a cell: its text or its caption, and its slides' own words.

    A question is left out. Its wrong choices are wrong on purpose, and a test computes its answer.
    """
    if cell.cell_type == "code":
        shown = cell.metadata.get("mystnb", {})
        caption = shown.get("figure", {}).get("caption", "")
        alternative = shown.get("image", {}).get("alt", "")
        text = f"{caption}\n{alternative}"
    else:
        text = QUESTION.sub("", cell.source)
    return f"{text}\n{own_words(cell)}"


def quotes(notebook: NotebookNode) -> Iterator[Quote]:
    """Yield every number in the prose, but for names and the constants of algebra."""
    for section in _sections(notebook):
        code = (_shown(cell) for _, cell in section if cell.cell_type == "code")
        backing = _numbers_in("\n".join(code))
        for index, cell in section:
            for found, value in _amounts_in(prose(cell)):
                yield Quote(index, found[0], found.span(), value, backing)


@cache  # The tests check a section again for every slip that they put into one of its cells.
def _amounts_in(text: str) -> list[tuple[re.Match[str], str]]:
    """Return the numbers of some prose that need backing, each with its value."""
    # Names are blanked and not cut out, so that the numbers keep their positions.
    text = _NAMES.sub(lambda name: " " * len(name[0]), text)
    formulas = [range(*found.span()) for found in _MATHEMATICS.finditer(text)]
    amounts = []
    for found in _NUMBER.finditer(text):
        value = _value(found)
        in_formula = any(found.start() in span for span in formulas)
        if not (in_formula and value in _ALGEBRA):
            amounts.append((found, value))
    return amounts


def faults(notebook: NotebookNode, chapter: str) -> list[str]:
    """Return a message for each number that is unbacked, or was changed into a look-alike."""
    found = list(quotes(notebook))
    messages = []
    for index, cell in enumerate(notebook.cells):
        own = [quote for quote in found if quote.cell == index]
        for fault in _cell_faults(cell, own):
            messages.append(f"{chapter}, cell {index + 1} (id {cell.id}): {fault}")
    return messages


def _cell_faults(cell: NotebookNode, own: list[Quote]) -> Iterator[str]:
    """Yield what is wrong with the numbers `own` of one cell, or with its record of them."""
    exempt = cell.metadata.get("unchecked", {})
    unbacked = [quote.text for quote in own if quote.value not in quote.backing]
    for text in unbacked:
        if text not in exempt:
            yield f"{text} is in no code cell of its section"
    for text in exempt:
        # A section's number needs no exemption, but stored notebooks may still hold one for it.
        if text not in unbacked and f"§{text}" not in prose(cell):
            yield f"{text} needs no exemption"
    recorded = Counter(cell.metadata.get("lookalikes", "").split())
    for text in recorded - Counter(quote.text for quote in own):
        yield f"{text} has been changed or removed; if you meant that, run make quotes"


def lookalikes(notebook: NotebookNode) -> dict[int, list[str]]:
    """Return, by cell, the numbers that one wrong digit would turn into another valid number.

    Backing alone cannot catch such a slip, so the cell's metadata records these numbers.
    """
    found: dict[int, list[str]] = {}
    for quote in quotes(notebook):
        if any(_would_pass(slip, quote.backing) for slip in one_digit_off(quote.text)):
            found.setdefault(quote.cell, []).append(quote.text)
    return found


def _would_pass(text: str, backing: frozenset[str]) -> bool:
    """Tell whether `text` would escape the check: as no number, as algebra, or as backed."""
    number = _NUMBER.fullmatch(text)
    return number is None or _value(number) in backing | _ALGEBRA


def one_digit_off(text: str) -> Iterator[str]:
    """Yield ``text`` with each digit in turn changed to each other digit."""
    for i, old in enumerate(text):
        if old.isdigit():
            yield from (text[:i] + new + text[i + 1 :] for new in "0123456789" if new != old)


def _sections(notebook: NotebookNode) -> list[list[tuple[int, NotebookNode]]]:
    """Group the cells, each with its index. A cell that holds a heading starts a new group."""
    sections: list[list[tuple[int, NotebookNode]]] = [[]]
    for index, cell in enumerate(notebook.cells):
        if cell.cell_type == "markdown" and re.search(r"^#+ ", cell.source, re.MULTILINE):
            sections.append([])
        sections[-1].append((index, cell))
    return sections


def _shown(cell: NotebookNode) -> str:
    """Return a cell's code, less its strings and comments, and the text that nbval compares."""
    code = re.sub(r'"[^"\n]*"|#.*', " ", cell.source)
    outputs = (out.get("text") or out.get("data", {}).get("text/plain", "") for out in cell.outputs)
    return "\n".join([code, *outputs])


@cache
def _numbers_in(text: str) -> frozenset[str]:
    return frozenset(map(_value, _NUMBER.finditer(text)))


def _value(found: re.Match[str]) -> str:
    """Give equal numbers one spelling. A fraction is not reduced, so 4 does not back 16/4."""
    if found["word"]:
        size = str(_SPELLED[found["word"].lower()])
    elif found["plain"]:
        size = str(Fraction(re.sub(r"[,\\{}]", "", found["plain"])))
    elif found["fraction"]:
        size = found["fraction"]
    else:
        tex = found["tex_fraction"]
        # Without braces, TeX takes one digit for each half.
        top, bottom = re.findall(r"\d+" if "{" in tex else r"\d", tex)
        size = f"{top}/{bottom}"
    return f"-{size}" if found["minus"] else size


def _record(path: Path) -> None:
    """Store the notebook's look-alikes in its cells' metadata, and print its faults."""
    notebook = nbformat.read(path, as_version=4)
    found = lookalikes(notebook)
    for index, cell in enumerate(notebook.cells):
        cell.metadata.pop("lookalikes", None)
        if index in found:
            cell.metadata["lookalikes"] = " ".join(found[index])
    path.write_text(nbformat.writes(notebook) + "\n", encoding="utf-8", newline="\n")
    for message in faults(notebook, path.name):
        print(message)


if __name__ == "__main__":
    for argument in sys.argv[1:]:
        _record(Path(argument))
