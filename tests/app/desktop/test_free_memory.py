import os
import platform
import subprocess
import sys

import pytest

# A process of its own has a heap that other tests have not shaped. Every tenth block stays, and pins the holes.
HOLES = """
from flockview.desktop.free_memory import release_free_memory
def resident():
    return int(open("/proc/self/statm").read().split()[1])
blocks = [b"x" * (2**16 + size) for size in range(1000)][::-10]
before = resident()
release_free_memory()
print(before - resident())
"""


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="only the GNU C library is asked")
def test_the_holes_between_blocks_that_are_still_in_use_go_back_to_the_system():
    pages = int(subprocess.run([sys.executable, "-c", HOLES], capture_output=True, check=True).stdout)
    assert pages * os.sysconf("SC_PAGE_SIZE") > 0.5 * 900 * 2**16
