"""The pinned versions install on the oldest Python that the Makefile accepts."""

from importlib.metadata import distributions
from pathlib import Path

from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

CONSTRAINTS = Path(__file__).parents[2] / "constraints.txt"


def test_no_pin_needs_a_later_python_than_3_11_0():
    lines = CONSTRAINTS.read_text("utf-8").splitlines()
    pins = [line.split("==") for line in lines if not line.startswith("#")]
    pinned = {(canonicalize_name(name), version) for name, version in pins}
    needs = {
        package.name: SpecifierSet(package.metadata.get("Requires-Python", ""))
        for package in distributions()
        if (canonicalize_name(package.name), package.version) in pinned
    }
    assert "soupsieve" in needs, "the pinned versions are not installed: run `make dev`"
    assert {name: str(need) for name, need in needs.items() if "3.11.0" not in need} == {}
