"""Time and memory of `parse` on awkward input, at one size and at ten times that (Unix)."""

import argparse
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from itertools import cycle, islice
from pathlib import Path

from spacy_supertag.files.reading import read_lines


def measure(text: str, *options: str) -> tuple[float, float]:
    """Seconds of CPU time, and peak megabytes."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "input")).write_text(text, encoding="utf-8")
        command = [sys.executable, "-m", "spacy_supertag", "parse", str(path), *options]
        child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"`parse` failed with status {status}.")
    unit = 2**20 if sys.platform == "darwin" else 2**10
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / unit


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text", help="at least 10 MB of it")
    text = " ".join(line.strip() for line in islice(read_lines(parser.parse_args().text), 90_000))
    words = text[:3_000_000].split()
    cases: dict[str, tuple[int, Callable[[int], tuple[float, float]]]] = {
        "characters without a line end": (1_000_000, lambda n: measure(text[:n])),
        "words in one sentence": (500, lambda n: measure(" ".join(words[:n]), "--tokenized")),
        "texts of one word": (100_000, lambda n: measure("\n\n".join(islice(cycle(words), n)))),
    }
    start, memory = measure("It works.")
    print(f"One short sentence: {start:.1f} s, {memory:.0f} MB. The times below leave that out.")
    for name, (size, run) in cases.items():
        for count in (size, 10 * size):
            seconds, memory = run(count)
            print(f"{count:12,} {name:32}{seconds - start:7.1f} s{memory:6.0f} MB", flush=True)


if __name__ == "__main__":
    main()
