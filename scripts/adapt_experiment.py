"""What each step of `adapt` adds: run them one after another, and score every result.

A step that is not in the default is tried at its place, and the next goes on without it.
"""

import argparse
import sys
import time
from contextlib import redirect_stdout
from pathlib import Path
from typing import NamedTuple

from tables import percent, print_table

from spacy_supertag import cli, load
from spacy_supertag._loading import pipes_of
from spacy_supertag.cli.adapt import STEPS
from spacy_supertag.doc.heads import sentence_of
from spacy_supertag.scoring.dependencies import summarise_dependencies
from spacy_supertag.scoring.significance import p_values, share_of_gap_closed
from spacy_supertag.scoring.summary import summarise
from spacy_supertag.scoring.trees import Comparison
from spacy_supertag.training.adaptation import run
from spacy_supertag.training.corpus import read_clean_trees
from spacy_supertag.training.evaluation import compare_docs, parse_gold, pp_scores
from spacy_supertag.treebank.dependencies import dependencies_of


class Stage(NamedTuple):
    name: str
    model: Path
    start: Path


def adapt(options: argparse.Namespace, stage: Stage, minutes: float) -> float:
    """Return the minutes that it took, now or in an earlier run."""
    record = stage.model.with_suffix(".minutes")
    if not record.exists():
        start = time.monotonic()
        arguments = [*options.texts, "--model", stage.start, "-o", stage.model]
        arguments += ["--steps", stage.name, "--minutes", minutes, "--jobs", options.jobs]
        with redirect_stdout(sys.stderr):
            if status := cli.main(["adapt", *map(str, arguments)]):
                sys.exit(status)
        record.write_text(f"{(time.monotonic() - start) / 60:.1f}")
    return float(record.read_text())


def report(stages: list[Stage], treebanks: list[str]) -> None:
    gold, rows = list(read_clean_trees(treebanks)), []
    goal = compare_docs(parse_gold(load("accurate"), gold), gold)
    arcs, results = list(map(dependencies_of, gold)), dict[Path, list[Comparison]]()
    for name, model, start in stages:
        nlp = load(model)
        docs = parse_gold(nlp, gold)
        results[model] = compare_docs(docs, gold)
        scores, uas = summarise(results[model]), None
        p = f"{p_values(results[start], results[model])['brackets']:.4f}" * (start != model)
        if pipes_of(nlp, "cluster_parser"):
            ours = [sentence_of(list(doc)) for doc in docs]
            uas = summarise_dependencies(ours, arcs)["dependencies"]["uas"]
        pps = pp_scores(nlp, docs, gold).get("pp_attachments", {}).get("accuracy")
        others = scores["verbs"]["all"]["supertag_error"], uas, pps
        sides = results[stages[0].model], results[model], goal
        closed = share_of_gap_closed(*([one.matches["brackets"] for one in own] for own in sides))
        gap = "{:.0%} ({:.0%} to {:.0%})".format(*closed)
        rows.append([name, percent(scores["brackets"]["f"]), p, gap, *map(percent, others)])
    rows.append(["(the accurate model)", percent(summarise(goal)["brackets"]["f"]), *[""] * 5])
    print(f"## {', '.join(treebanks)}\n")
    print_table(["After", "F1", "p", "Gap closed", "Verb errors", "UAS", "PPs right"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", type=Path, help="a pipeline that has not seen the domain")
    parser.add_argument("texts", nargs="+", help="raw text of the domain")
    parser.add_argument(
        "--gold", nargs="+", action="append", required=True, help="treebanks to score together"
    )
    parser.add_argument("--steps", nargs="+", default=STEPS, choices=STEPS)
    parser.add_argument("--minutes", type=float, default=60, help="for all the default steps")
    parser.add_argument("--jobs", default="1")
    parser.add_argument("-o", "--output", type=Path, required=True, help="a folder")
    options = parser.parse_args()
    options.output.mkdir(parents=True, exist_ok=True)
    nlp, model, left = load(options.model), options.model, options.minutes
    stages = [Stage("the start", model, model)]
    for name in (name for name in options.steps if run.STEPS[name].applies(nlp)):
        stages.append(Stage(name, options.output / name, model))
        minutes = adapt(options, stages[-1], left)
        print(f"{name}: {minutes} minutes\n")
        if name in run.default_steps(nlp):
            model, left = stages[-1].model, left - minutes
    for treebanks in options.gold:
        report(stages, treebanks)


if __name__ == "__main__":
    main()
