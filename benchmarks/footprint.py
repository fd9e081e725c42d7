"""Start-up time and peak memory of both models, beside a pipeline of spaCy's (Unix)."""

import argparse
import lzma
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

ROUNDS = 5
MODELS = {"fast": [], "accurate": ["--model", "accurate"]}
FIRST_PARSE = "import spacy_supertag as s; next(s.load({!r})('It works.').sents)._.tree"
PEER_STREAM = """
import spacy, sys
lines = map(str.strip, open(sys.argv[2], encoding="utf-8"))
for doc in spacy.load(sys.argv[1]).pipe(lines, batch_size=256):
    pass
"""


class Cost(NamedTuple):
    seconds: float  # of the CPU
    megabytes: float


def cost(*arguments: str) -> Cost:
    """Of a new Python. A child's peak starts at its parent's, so this process must stay small."""
    child = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        raise subprocess.CalledProcessError(child.returncode, child.args)
    unit = 1e6 if sys.platform == "darwin" else 1e6 / 1024
    return Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / unit)


def start_up(peer: str | None) -> None:
    programs = {"import spacy": "import spacy"}
    if peer:
        programs["spaCy's parser"] = f"import spacy; spacy.load({peer!r})('It works.')"
    rival = list(programs)[-1]
    programs |= {"fast": FIRST_PARSE.format(None), "accurate": FIRST_PARSE.format("accurate")}
    rounds = [{name: cost("-c", code) for name, code in programs.items()} for _ in range(ROUNDS)]
    print(f"To the first parse, medians of {ROUNDS} rounds:")
    for name in programs:
        seconds, megabytes = map(median, zip(*(one[name] for one in rounds), strict=True))
        ratio = median(one[name].seconds / one[rival].seconds for one in rounds)
        print(f"{name:16}{seconds:6.2f} s{ratio:6.2f} x {rival}{megabytes:6.0f} MB")


def write_sample(paths: Sequence[str], words: int, sample: Path) -> int:
    """Copy lines until they have about `words` words, and return how many they have."""
    count = 0
    with sample.open("w", encoding="utf-8") as out:
        for line in chain.from_iterable(map(lines_of, paths)):
            out.write(line)
            count += len(line.split())
            if count >= words:
                break
    return count


def lines_of(path: str) -> Iterator[str]:
    """Our own reader would import spaCy."""
    opener: Any = lzma.open if path.endswith(".xz") else open
    with opener(path, "rt", encoding="utf-8") as lines:
        yield from lines


def stream(paths: Sequence[str], words: int, peer: str | None) -> None:
    with tempfile.TemporaryDirectory() as folder:
        sample = Path(folder, "sample.txt")
        for size in (words // 10, words):  # the same peak shows that nothing piles up
            print(f"Peak memory in `parse`, over {write_sample(paths, size, sample):,} words:")
            rival = cost("-c", PEER_STREAM, peer, str(sample)).megabytes if peer else None
            for name, flags in MODELS.items():
                peak = cost("-m", "spacy_supertag", "parse", str(sample), *flags).megabytes
                ratio = f"{peak / rival:6.2f} x spaCy's parser ({rival:.0f} MB)" if rival else ""
                print(f"{name:16}{peak:6.0f} MB{ratio}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("texts", nargs="*", help="one sentence a line, for the memory test")
    parser.add_argument("--words", type=int, default=1_000_000)
    parser.add_argument("--peer", help="the folder that `speed.py --peer` made, or a package")
    options = parser.parse_args()
    os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    start_up(options.peer)
    if options.texts:
        stream(options.texts, options.words, options.peer)


if __name__ == "__main__":
    main()
