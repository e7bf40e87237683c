"""The build's second process."""

import subprocess
import sys
from pathlib import Path

BUSY = """
import os, time
from booktools.aside import second_process
pool = second_process()
print(pool.submit(os.getpid).result(), flush=True)
pool.submit(time.sleep, 600).result()
"""


def test_it_ends_when_the_build_is_killed():
    root = Path(__file__).parents[2]
    build = subprocess.Popen([sys.executable, "-c", BUSY], cwd=root, stdout=subprocess.PIPE)
    assert int(build.stdout.readline()) != build.pid
    build.kill()
    # The second process holds the pipe too, so this returns only once that has ended.
    assert build.communicate(timeout=60) == (b"", None)
