"""What each step of `adapt` adds: adapt with more and more of them, and score every result."""

import argparse
import sys
import time
from contextlib import redirect_stdout
from pathlib import Path

from tables import percent, print_table

from spacy_supertag import cli, load
from spacy_supertag.cli.adapt import STEPS
from spacy_supertag.scoring.significance import p_values
from spacy_supertag.scoring.summary import summarise
from spacy_supertag.training.adaptation import run
from spacy_supertag.training.corpus import read_clean_trees
from spacy_supertag.training.evaluation import compare_docs, parse_gold


def adapt(options: argparse.Namespace, steps: list[str]) -> Path:
    output: Path = options.output / steps[-1]
    if not output.exists():
        start = time.monotonic()
        arguments = [*options.texts, "--lines", "--model", options.model, "-o", output]
        arguments += ["--steps", ",".join(steps), "--minutes", options.minutes]
        with redirect_stdout(sys.stderr):
            if status := cli.main(["adapt", *map(str, arguments), "--jobs", options.jobs]):
                sys.exit(status)
        print(f"Up to {steps[-1]}: {(time.monotonic() - start) / 60:.1f} minutes\n")
    return output


def report(models: dict[str, Path], treebank: str) -> None:
    gold = list(read_clean_trees([treebank]))
    results = [compare_docs(parse_gold(load(path), gold), gold) for path in models.values()]
    rows = []
    for name, own, before in zip(models, results, [None, *results], strict=False):
        scores = summarise(own)
        errors = scores["verbs"]["all"]["supertag_error"]
        p = f"{p_values(before, own)['brackets']:.4f}" if before else ""
        rows.append([name, percent(scores["brackets"]["f"]), p, percent(errors)])
    print(f"## {treebank}\n")
    print_table(["Up to", "F1", "p, against the row above", "Verb supertag errors"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", type=Path, help="a pipeline that has not seen the domain")
    parser.add_argument("texts", nargs="+", help="one sentence a line")
    parser.add_argument("--gold", nargs="+", required=True, help="treebanks to score on")
    parser.add_argument("--minutes", default="60")
    parser.add_argument("--jobs", default="1")
    parser.add_argument("-o", "--output", type=Path, required=True, help="a folder")
    options = parser.parse_args()
    options.output.mkdir(parents=True, exist_ok=True)
    nlp = load(options.model)
    steps = [name for name in STEPS if run.STEPS[name].applies(nlp)]
    models = {"the start": options.model}
    models |= {name: adapt(options, steps[:count]) for count, name in enumerate(steps, 1)}
    for treebank in options.gold:
        report(models, treebank)


if __name__ == "__main__":
    main()
