"""What each way of learning from raw text adds to a project from `init` with a small treebank.

Each row adds one method to the row above. The last is not in a project's workflow. What the
output folder has already is kept.
"""

import argparse
import random
import subprocess
import sys
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from spacy.training import Example

from spacy_supertag import load
from spacy_supertag.corpus.evaluation import evaluate
from spacy_supertag.corpus.treebanks import gold_docs, read_treebank
from spacy_supertag.evaluation.tables import percent
from spacy_supertag.files.reading import read_lines
from spacy_supertag.training.project.treebank import Treebank
from spacy_supertag.training.work import save_pipeline

EM_LINES = 20_000  # of the text


def run(module: str, *arguments: object) -> None:
    subprocess.run(
        [sys.executable, "-m", module, *map(str, arguments)], stdout=sys.stderr, check=True
    )


def sample(source: str, count: int, folder: Path, name: str) -> Path:
    whole, chance = Treebank.read([source]), random.Random(0)
    trees = chance.sample(whole.trees, min(count, len(whole.trees)))
    written = chance.sample(whole.written, min(count, len(whole.written)))
    return folder / Treebank(trees, [[one] for one in written]).write(folder, name)[0]


def project(folder: Path, train: Path, dev: Path, *options: str) -> Path:
    if not folder.exists():
        run("spacy_supertag", "init", folder, "--train", train, "--dev", dev, *options)
    run("spacy", "project", "run", "all", folder)
    return folder / "training"


def add_resolver(training: Path, train: Path, dev: Path, text: Path, output: Path) -> None:
    nlp = load(model := training / "parser")
    examples = [Example(doc, doc) for doc in gold_docs(nlp.vocab, read_treebank([train]), 1)]
    resolver: Any = nlp.add_pipe("pp_resolver")
    settings = {"text": text, "parser": model, "clusters": training / "clusters.txt"}
    resolver.initialize(lambda: examples, dev=dev, lines=True, **settings)
    save_pipeline(nlp, output)


def pipelines(options: argparse.Namespace) -> Iterator[tuple[str, Path]]:
    out = options.output
    train = sample(options.train, options.sentences, out, "train")
    dev = sample(options.dev, options.sentences // 4, out, "dev")
    plain = project(out / "plain", train, dev)
    yield "No text", plain / "parser"
    full = project(out / "text", train, dev, "--text", options.text, "--lines")
    if train.suffix == ".conllu":
        parts = "--splitter", full / "words", "--perceptron", plain / "perceptron"
        network = full / "network" / "model-last"
        run("spacy_supertag", "step", "assemble", network, *parts, "-o", out / "vectors")
        yield "Word vectors", out / "vectors"
    yield "Brown clusters" if train.suffix == ".conllu" else "Word vectors", full / "first"
    yield "Co-training", full / "parser"
    (text := out / "em.txt").write_text(
        "".join(islice(read_lines(options.text), EM_LINES)), "utf-8"
    )
    if train.suffix == ".conllu":  # the text's PPs are found by a dependency parser
        if not (out / "attachments").exists():
            add_resolver(full, train, dev, text, out / "attachments")
        yield "EM on PP attachment", out / "attachments"
    else:
        if not (out / "lexicon").exists():
            model = "--model", full / "parser"
            run("spacy_supertag", "em", text, "--lines", *model, "-o", out / "lexicon")
        yield "EM on the lexicon", out / "lexicon"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("train", help="English trees or CoNLL-U, to draw the sentences from")
    parser.add_argument("dev", help="to score on, from its gold words")
    parser.add_argument("text", help="a sentence a line")
    parser.add_argument("--sentences", type=int, default=1000)
    parser.add_argument("-o", "--output", type=Path, required=True, help="a folder")
    options = parser.parse_args()
    print("| Method | F1 or LAS |\n|---|---|")
    for name, model in pipelines(options):
        scores = evaluate(options.dev, str(model), None, None, None, None)
        score = scores["brackets"]["f"] if "brackets" in scores else scores["dependencies"]["las"]
        print(f"| {name} | {percent(score)} |", flush=True)


if __name__ == "__main__":
    main()
