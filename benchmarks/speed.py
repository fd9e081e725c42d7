"""Words a second from text to results, beside spaCy, benepar and an earlier release.

Each row runs in a process of its own. The rows take turns at short rounds of new text, and a ratio
is taken within each round, so that a busy machine disturbs it little. The time is that of the CPU,
but for the rows with threads or jobs, which need two idle cores.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from statistics import median
from typing import NamedTuple

import peers
import spacy
from spacy.util import minibatch

from spacy_supertag.files.reading import read_lines
from spacy_supertag.kernels.cpu import SETTING, best_level

SENTENCES_PER_TEXT = 10
WARMING_ROUNDS = 2
SPACY, SMALL, CALLS = "spaCy's parser", "en_core_web_sm", ", a sentence a call"


class Row(NamedTuple):
    """See `timed.serve`. `texts` is the number in a round: slow parsers get fewer."""

    library: str
    model: str
    way: str = "batches"
    exclude: tuple[str, ...] = ()
    texts: int = peers.BATCH_SIZE
    rivals: tuple[str, ...] = (SPACY, SMALL, "benepar")
    simd: str | None = None
    python: str = sys.executable


def our_rows() -> dict[str, Row]:
    fast, accurate = Row("ours", "fast"), Row("ours", "accurate", texts=8)
    others = "supertagger", "pp_resolver", "role_labeler"
    by_call = SPACY + CALLS, SMALL + CALLS
    return {
        "everything": fast,
        "without roles": fast._replace(exclude=("role_labeler",), rivals=("everything",)),
        "trees alone": fast._replace(exclude=(*others, "cluster_parser")),
        "dependencies alone": fast._replace(exclude=(*others, "pcfg_parser")),
        "everything, AVX2": fast._replace(simd="avx2"),
        "everything" + CALLS: fast._replace(way="calls", texts=12, rivals=by_call),
        "accurate": accurate,
        "accurate" + CALLS: accurate._replace(way="calls", texts=4, rivals=by_call),
        "one thread": fast._replace(way="one thread", texts=16, rivals=()),
        "two threads": fast._replace(way="two threads", texts=16, rivals=("one thread",)),
        "--jobs 2": fast._replace(way="jobs", texts=256),
    }


def rows_of(options: argparse.Namespace, peer: Path) -> dict[str, Row]:
    ours = our_rows() | {model: Row("ours", model, texts=8) for model in options.also}
    rows = {name: row for name, row in ours.items() if re.search(options.rows, name)}
    for name, row in list(rows.items()) if options.release else ():
        if row.way != "jobs" and name not in ("without roles", *options.also):
            within = tuple(f"release: {one}" for one in row.rivals if one in ours)
            rows[f"release: {name}"] = row._replace(python=options.release, rivals=within)
            rows[name] = row._replace(rivals=(f"release: {name}", *row.rivals))
    theirs = {SMALL: Row("spacy", SMALL, exclude=("ner",), texts=16, rivals=())}
    if options.conllu or peer.exists():
        if not peer.exists():
            peers.spacy_tagger_and_parser(options.conllu).to_disk(peer)
        theirs[SPACY] = Row("spacy", str(peer), texts=16, rivals=())
    theirs |= {name + CALLS: row._replace(way="calls", texts=4) for name, row in theirs.items()}
    if options.benepar:
        theirs["benepar"] = Row("benepar", "", texts=2, rivals=())
    wanted = {name for row in rows.values() for name in row.rivals if options.peers}
    return rows | {name: row for name, row in theirs.items() if name in wanted}


def start(row: Row) -> "subprocess.Popen[str]":
    script = Path(__file__).with_name("timed.py")
    settings = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    return subprocess.Popen(
        [row.python, script, row.library, row.model, row.way, *row.exclude],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        env=os.environ | settings | ({SETTING: row.simd} if row.simd else {}),
    )


def measure(rows: dict[str, Row], lines: Iterator[str], rounds: int) -> dict[str, list[float]]:
    """Words a second in each round. Every round has new text, so that no cache has seen it."""
    tokenizer, processes = spacy.blank("en"), {name: start(row) for name, row in rows.items()}
    speeds = {name: list[float]() for name in rows}
    for _ in range(WARMING_ROUNDS + rounds):
        most = max(row.texts for row in rows.values()) * SENTENCES_PER_TEXT
        sentences = list(islice(lines, most))
        lengths = list(map(len, tokenizer.pipe(sentences)))
        for name in sorted(rows, key=lambda name: name.removeprefix("release: ")):
            row, process = rows[name], processes[name]
            texts = own = sentences[: row.texts * SENTENCES_PER_TEXT]
            if row.way in ("batches", "jobs"):
                texts = list(map(" ".join, minibatch(own, SENTENCES_PER_TEXT)))
            print(json.dumps(texts), file=process.stdin, flush=True)
            if not (answer := process.stdout and process.stdout.readline()):
                sys.exit(f"The row {name!r} failed.")
            speeds[name].append(sum(lengths[: len(own)]) / float(answer))
    for process in processes.values():
        process.communicate()
    return {name: own[WARMING_ROUNDS:] for name, own in speeds.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text", help="one sentence a line")
    parser.add_argument("conllu", type=Path, nargs="?", help="to train spaCy's parser on")
    parser.add_argument("--rounds", type=int, default=20, help="5 gives a quick look")
    parser.add_argument("--rows", default="", help="a regular expression for those to time")
    parser.add_argument("--release", metavar="PYTHON", help="one that has an earlier release")
    parser.add_argument("--no-peers", dest="peers", action="store_false", help="leave out spaCy")
    parser.add_argument("--peer", type=Path, help="a folder that keeps spaCy's trained parser")
    parser.add_argument("--benepar", action="store_true", help="needs the `benchmark` extra")
    parser.add_argument("--also", nargs="+", default=[], help="more pipelines")
    options = parser.parse_args()

    with tempfile.TemporaryDirectory() as folder:
        rows = rows_of(options, options.peer or Path(folder, "peer"))
        speeds = measure(rows, map(str.strip, read_lines(options.text)), options.rounds)
    print(f"Instructions: {best_level().name.lower()}. Medians of {options.rounds} rounds.")
    for name, row in rows.items():
        line = f"{name:42}{median(speeds[name]):7,.0f} words/s"
        for other in filter(rows.__contains__, row.rivals):
            ratio = median(a / b for a, b in zip(speeds[name], speeds[other], strict=True))
            line += f"{ratio:7.2f} x {other.removesuffix(f': {name}').removesuffix(CALLS)}"
        print(line)


if __name__ == "__main__":
    main()
