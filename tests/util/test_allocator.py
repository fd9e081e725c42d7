import platform
import subprocess
import sys

import pytest

COUNT_FAULTS = """
import resource, sys
from spacy_supertag.util.allocator import keep_freed_memory

assert sys.argv[1] == "plain" or keep_freed_memory()
for _ in range(3):
    before = resource.getrusage(resource.RUSAGE_SELF).ru_minflt
    blocks = [b"x" * 4_000_000 for _ in range(30)]
    del blocks
print(resource.getrusage(resource.RUSAGE_SELF).ru_minflt - before)
"""


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="it is a setting of glibc")
def test_memory_that_is_used_again_does_not_fault_again():
    plain, kept = (
        int(subprocess.check_output([sys.executable, "-c", COUNT_FAULTS, mode]))
        for mode in ("plain", "kept")
    )
    assert kept < plain / 10
