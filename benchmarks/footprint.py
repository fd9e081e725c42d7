"""The time to the first parse, beside `import spacy`, and memory over a long stream (Unix)."""

import argparse
import resource
import subprocess
import sys
import time
from statistics import median

FIRST_PARSE = "import spacy_supertag; next(spacy_supertag.load()('It works.').sents)._.tree"
REPORTS = 5


def seconds(program: str) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, "-c", program], check=True)
    return time.perf_counter() - start


def stream(paths: list[str], total: int) -> None:
    import spacy_supertag
    from spacy_supertag._reading import read_lines

    texts = (line.strip() for path in paths for line in read_lines(path))
    words, reports = 0, 0
    for doc in spacy_supertag.load().pipe(texts):
        words += len(doc)
        if words * REPORTS >= (reports + 1) * total:
            reports += 1
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
            megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
            print(f"{words:12,} words: peak {megabytes:.0f} MB", flush=True)
        if reports == REPORTS:
            return


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("texts", nargs="*", help="one sentence a line, for the memory test")
    parser.add_argument("--words", type=int, default=10_000_000)
    options = parser.parse_args()
    pairs = [(seconds("import spacy"), seconds(FIRST_PARSE)) for _ in range(7)]
    baseline, first = (median(side) for side in zip(*pairs, strict=True))
    print(f"import spacy {baseline:.2f} s, first parse {first:.2f} s: {first / baseline:.2f} x")
    stream(options.texts, options.words)


if __name__ == "__main__":
    main()
