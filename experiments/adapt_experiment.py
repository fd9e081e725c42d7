"""What `adapt` gains against gold, as it is and with steps put in or left out.

Each row is one command, and all have the same time. Rows that the output folder has are kept.
"""

import argparse
import io
import re
import sys
import time
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any, NamedTuple

import srsly

from spacy_supertag import cli, load
from spacy_supertag.cli.adapt import STEPS
from spacy_supertag.corpus.evaluation import compare_docs, parse_gold
from spacy_supertag.corpus.treebanks import read_treebank, words_of
from spacy_supertag.doc.heads import sentence_of
from spacy_supertag.evaluation.dependencies import attachments
from spacy_supertag.evaluation.significance import paired_randomisation, share_of_gap_closed
from spacy_supertag.evaluation.tables import percent, print_table
from spacy_supertag.evaluation.trees import Matches
from spacy_supertag.training.adaptation.run import default_steps
from spacy_supertag.treebank.tree import Tree


class Row(NamedTuple):
    name: str
    model: str | None
    minutes: str = ""
    agreement: str = ""


def matches(model: str | None, gold: list[Any]) -> list[Matches]:
    """Of brackets or of labelled arcs, so that their F1 is the usual one or LAS."""
    docs = parse_gold(load(model), gold)
    if isinstance(gold[0], Tree):
        return [one.matches["brackets"] for one in compare_docs(docs, gold)]
    counts = map(attachments, (sentence_of(list(doc)) for doc in docs), gold)
    return [Matches(one.relations, one.words, one.words) for one in counts]


def f1(results: list[Matches]) -> str:
    right, ours, theirs = map(sum, zip(*results, strict=True))
    return percent(2 * right / (ours + theirs))


def adapt(options: argparse.Namespace, name: str, chosen: set[str]) -> tuple[Row, str]:
    """Also return the agreement before."""
    folder = options.output / re.sub(r"\W+", "-", name)
    if not (record := folder.with_suffix(".json")).exists():
        arguments = [*options.texts, "--minutes", options.minutes, "--jobs", options.jobs]
        arguments += ["--model", options.model] if options.model else []
        arguments += ["--steps", ",".join(chosen)]
        start = time.monotonic()
        with redirect_stdout(io.TextIOWrapper(report := io.BytesIO())) as stream:
            if status := cli.main(["adapt", *map(str, arguments), "-o", str(folder)]):
                sys.exit(status)
        stream.flush()
        minutes = (time.monotonic() - start) / 60
        srsly.write_json(record, {"minutes": minutes, "report": report.getvalue().decode()})
    saved = srsly.read_json(record)
    found = re.search(r"mean of F1 and LAS +(\S+) +(\S+)", saved["report"])
    before, after = found.groups() if found else ("", "")
    return Row(name, str(folder), f"{saved['minutes']:.1f}", after), before


def report(rows: list[Row], golds: list[list[Any]], names: list[str]) -> None:
    results = [[matches(row.model, gold) for gold in golds] for row in rows]
    start, goal, table = results[0][0], results[-1][0], []
    for row, (own, *others) in zip(rows, results, strict=True):
        change = ["", ""]
        if row.minutes:
            gap = "{:.0%} ({:.0%} to {:.0%})".format(*share_of_gap_closed(start, own, goal))
            change = [f"{paired_randomisation(start, own):.4f}", gap]
        table.append([row.name, row.minutes, row.agreement, f1(own), *change, *map(f1, others)])
    print_table(["", "Minutes", "Agreement", names[0], "p", "Gap closed", *names[1:]], table)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("texts", nargs="*", help="raw text. Default: the words of the first --gold")
    parser.add_argument("--model", help="the pipeline to start from (default: bundled)")
    parser.add_argument(
        "--gold",
        nargs="+",
        action="append",
        required=True,
        help="trees for F1 or CoNLL-U for LAS, to score together. The domain's come first",
    )
    parser.add_argument("--without", nargs="+", default=[], metavar="A,B", help="a row for each")
    parser.add_argument("--adding", nargs="+", default=[], metavar="A,B", help="a row for each")
    parser.add_argument("--minutes", default="30")
    parser.add_argument("--jobs", default="1")
    parser.add_argument("-o", "--output", type=Path, required=True, help="a folder")
    options = parser.parse_args()
    changes = [*options.without, *options.adding]
    if unknown := {name for one in changes for name in one.split(",")} - {*STEPS}:
        parser.error(f"there is no step {min(unknown)!r}")
    options.output.mkdir(parents=True, exist_ok=True)
    golds = [list(read_treebank(paths)) for paths in options.gold]
    if not options.texts:
        text = options.output / "words.txt"
        text.write_text("".join(f"{' '.join(words_of(one))}\n" for one in golds[0]), "utf-8")
        options.texts = [text, "--tokenized"]
    usual = set(default_steps(load(options.model)))
    variants = {"The default": usual}
    variants |= {f"without {one}": usual - {*one.split(",")} for one in options.without}
    variants |= {f"with {one}": usual | {*one.split(",")} for one in options.adding}
    rows, befores = zip(*(adapt(options, *one) for one in variants.items()), strict=True)
    ends = Row("The start", options.model, "", befores[0]), Row("The accurate model", "accurate")
    report([ends[0], *rows, ends[1]], golds, [", ".join(paths) for paths in options.gold])


if __name__ == "__main__":
    main()
