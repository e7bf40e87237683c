"""Each of the README's commands sets up all that it needs."""

import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
@pytest.mark.parametrize("target", ["test", "test-site"])
def test_the_browser_tests_get_a_website_built_first(target):
    command = ["make", "--dry-run", "--always-make", target, "CHROMIUM=chromium"]
    plan = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    assert "booktools build" in plan.partition("-m pytest")[0]
