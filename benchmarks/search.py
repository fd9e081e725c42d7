"""CPU time of `spacy-supertag search` and of PyTregex on stored trees, start-up included (Unix).

PyTregex is under the GPL, so it is run from an environment of its own:

    python -m venv /tmp/pytregex && /tmp/pytregex/bin/pip install pytregex
    python benchmarks/search.py /tmp/pytregex/bin/python TREEBANK
"""

import argparse
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

from spacy_supertag import write_trees
from spacy_supertag.corpus.treebanks import read_clean_trees
from spacy_supertag.treebank.tree import plain

PATTERNS = [
    "NP < PP",
    "S <+(VP) (VP <# MD|VBZ|VBP|VBD)",
]


def timed(*command: str) -> tuple[float, str]:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, output


def report(pattern: str, output: str, theirs: float, ours: float) -> None:
    shown = pattern.replace("|", r"\|")
    print(
        f"| `{shown}` | {output} | {theirs:.1f} s | {ours:.1f} s | {theirs / ours:.0f} |",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", help="the Python that has PyTregex")
    parser.add_argument("treebank")
    parser.add_argument("--patterns", nargs="+", default=PATTERNS)
    options = parser.parse_args()

    with tempfile.TemporaryDirectory() as folder:
        file = str(Path(folder, "trees.mrg"))
        write_trees(filter(None, map(plain, read_clean_trees([options.treebank]))), file)
        print("| Pattern | Output | PyTregex | Here | Times as fast |\n|---|---|---|---|---|")
        for pattern in options.patterns:
            theirs = [options.python, "-m", "pytregex", "pattern", pattern]
            ours = [sys.executable, "-m", "spacy_supertag", "search", pattern, file, "--each=way"]
            (slow, expected), (fast, found) = timed(*theirs, "-C", file), timed(*ours, "--count")
            if int(found) != int(expected):
                sys.exit(f"{pattern} has {int(found)} matches, but {int(expected)} in PyTregex.")
            report(pattern, "The count", slow, fast)
            report(pattern, f"{int(found):,} matches", timed(*theirs, file)[0], timed(*ours)[0])


if __name__ == "__main__":
    main()
