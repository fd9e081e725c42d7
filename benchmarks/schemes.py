"""Agreement with `en_core_web_trf` on gold words, and the time that the conversion takes.

A line of a file has a sentence's `words`, with that pipeline's `heads`, `deps`, `pos` and `lemmas`.
"""

import argparse
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from time import process_time
from typing import Any

import spacy
import srsly
from spacy.language import Language
from spacy.tokens import Doc
from spacy.util import minibatch

from spacy_supertag import load
from spacy_supertag.doc.batch import doc_from_sentences
from spacy_supertag.doc.heads import sentence_of
from spacy_supertag.loading import with_scheme
from spacy_supertag.scheme.agreement import split_phrases
from spacy_supertag.scheme.features import SCHEMES

ENGLISH = spacy.blank("en").vocab  # with spaCy's own noun chunks
PIPELINES = {
    "en_core_web_sm": lambda: spacy.load("en_core_web_sm", exclude=["ner"]),
    "fast": lambda: load(scheme="spacy"),
    "accurate": lambda: load("accurate", scheme="spacy"),
    "fast-without-trees": lambda: load(scheme="spacy", exclude=["supertagger", "pcfg_parser"]),
}


def counts_of(doc: Doc, row: dict[str, Any]) -> Iterator[tuple[str, int, int]]:
    """Each measure's name, with its hits and its chances in one sentence."""
    wanted = Doc(ENGLISH, row["words"], heads=row["heads"], deps=row["deps"], pos=row["pos"])
    pairs = [(a, b) for a, b in zip(doc, wanted, strict=True) if b.dep_ != "punct"]
    attached = [(a, b) for a, b in pairs if a.head.i == b.head.i]
    yield "UAS", len(attached), len(pairs)
    yield "LAS", sum(a.dep_ == b.dep_ for a, b in attached), len(pairs)
    yield "pos", sum(word.pos_ == row["pos"][word.i] for word in doc), len(doc)
    yield "lemmas", sum(word.lemma_ == row["lemmas"][word.i] for word in doc), len(doc)
    ours, theirs = ({(one.start, one.end) for one in own.noun_chunks} for own in (doc, wanted))
    yield "chunks F1", 2 * len(ours & theirs), len(ours) + len(theirs)
    if tree := doc[:]._.tree:
        yield "agree with tree", not split_phrases(tree, sentence_of(list(doc))), 1


def report(nlp: Language, path: Path) -> str:
    rows = list(srsly.read_jsonl(path))
    nlp("The weights are made ready at their first use.")
    docs = [doc_from_sentences(nlp.vocab, [row["words"]]) for row in rows]
    start = process_time()
    docs = list(nlp.pipe(docs))
    speed = sum(map(len, docs)) / (process_time() - start)
    hits, chances = Counter[str](), Counter[str]()
    for doc, row in zip(docs, rows, strict=True):
        for name, own, possible in counts_of(doc, row):
            hits[name] += own
            chances[name] += possible
    scores = (f"{name} {100 * hits[name] / chances[name]:.1f}" for name in chances)
    return f"{', '.join(scores)}, {speed:,.0f} words/s"


def cost(path: Path) -> float:
    """The share that the conversion adds to the fast model's time, from raw text.

    The schemes take turns on each batch and the best time counts, so other work matters little.
    """
    nlp, totals = load(), dict.fromkeys(SCHEMES, 0.0)
    for texts in minibatch((" ".join(row["words"]) for row in srsly.read_jsonl(path)), 300):
        times: dict[str, list[float]] = {scheme: [] for scheme in SCHEMES}
        for scheme in SCHEMES * 3:
            start = process_time()
            list(with_scheme(nlp, scheme).pipe(texts))
            times[scheme].append(process_time() - start)
        for scheme in SCHEMES:
            totals[scheme] += min(times[scheme])
    return totals["spacy"] / totals["ud"] - 1


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+", help="JSONL")
    parser.add_argument("--pipelines", nargs="+", choices=PIPELINES, default=list(PIPELINES))
    options = parser.parse_args()
    for name in options.pipelines:
        nlp = PIPELINES[name]()
        for path in options.files:
            print(f"{name}, {path.stem}: {report(nlp, path)}", flush=True)
    print(f"The conversion adds {cost(options.files[0]):.1%} to the time.")


if __name__ == "__main__":
    main()
