"""Score the subjects and objects of `Doc._.predicates`, from the gold words and sentences.

Against a treebank, both sides are read off trees by our own rules, so the figures measure the
parser. Against PropBank (a `.jsonl` file) they measure the rules too:

- a subject is right if it is its verb's role with the lowest number, and should be found if it
  is `ARG0`;
- an object is right if it is a numbered role other than `ARG0`, and should be found if it is an
  `ARG1` beside an `ARG0` that neither holds a verb nor begins with a preposition.

Punctuation at an argument's edges does not count, nor the `by` of an agent.
"""

import argparse
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import srsly

import spacy_supertag
from spacy_supertag.corpus.treebanks import read_clean_trees
from spacy_supertag.doc.batch import doc_from_sentences
from spacy_supertag.doc.sentence_view import view_of
from spacy_supertag.semantics.predicates import statements_of
from spacy_supertag.semantics.sentence import Sentence
from spacy_supertag.treebank.labels import PUNCTUATION_TAGS

FIELDS = {"subject": "Subjects", "object": "Objects", "indirect_object": "Objects"}
AUXILIARIES = ("be.03", "have.01", "do.01", "get.03")
Counts = Counter[tuple[str, str, str]]  # by row, side, and what agrees


class Argument(NamedTuple):
    words: frozenset[int]
    head: int
    is_traced: bool


def counted(tags: Sequence[str], first: int, past: int) -> frozenset[int]:
    return frozenset(i for i in range(first, past) if tags[i] not in PUNCTUATION_TAGS)


def arguments(sentence: Sentence, tags: Sequence[str]) -> dict[tuple[int, str], Argument]:
    return {
        (statement.verb, name): Argument(
            counted(tags, phrase.first, phrase.past), sentence.head(phrase), phrase.traced
        )
        for statement in statements_of(sentence)
        for name in FIELDS
        if (phrase := getattr(statement, name))
    }


def count(counts: Counts, rows: Iterable[str], side: str, words: bool, head: bool) -> None:
    for row in ("All", *rows):
        counts.update(
            {(row, side, "all"): 1, (row, side, "words"): words, (row, side, "head"): head}
        )


def against_trees(pairs: Iterable[tuple[Sentence, Sentence]]) -> Counts:
    """Each side sorts its own arguments into rows: gold for recall, the parser for precision."""
    counts = Counts()
    for predicted, gold in pairs:
        tags = [leaf.label for leaf in gold.leaves]
        ours, theirs = arguments(predicted, tags), arguments(gold, tags)
        for side, own, others in (("predicted", ours, theirs), ("gold", theirs, ours)):
            for key, one in own.items():
                rows = FIELDS[key[1]], "Through a trace" if one.is_traced else "In place"
                other = others.get(key, Argument(frozenset({-1}), -1, False))
                count(counts, rows, side, other.words == one.words, other.head == one.head)
    return counts


def against_propbank(pairs: Iterable[tuple[Sentence, dict[str, Any]]]) -> Counts:
    """Only the verbs that PropBank annotates are scored."""
    counts = Counts()
    for sentence, row in pairs:
        tags, ours = row["tags"], arguments(sentence, row["tags"])
        for proposition in row["propositions"]:
            verb = proposition["predicate"]
            if not tags[verb].startswith("VB") or proposition["sense"] in AUXILIARIES:
                continue
            gold = {
                label: counted(tags, first + (row["words"][first].lower() == "by"), past)
                for label, first, past in sorted(proposition["roles"], reverse=True)
                if label[:3] == "ARG" and label[3:].isdecimal()
            }
            for name, kind in FIELDS.items():
                if found := ours.get((verb, name)):
                    labels = sorted(gold)[:1] if name == "subject" else gold.keys() - {"ARG0"}
                    count(counts, [kind], "predicted", *agreement([found], map(gold.get, labels)))
            for label in wanted(gold, tags):
                kind = "Subjects" if label == "ARG0" else "Objects"
                own = [ours.get((verb, name)) for name in FIELDS if FIELDS[name] == kind]
                count(counts, [kind], "gold", *agreement(own, [gold[label]]))
    return counts


def wanted(gold: dict[str, frozenset[int]], tags: Sequence[str]) -> Iterator[str]:
    if "ARG0" in gold:
        yield "ARG0"
        own = [tags[i] for i in sorted(gold.get("ARG1", ()))]
        if own and own[0] not in ("IN", "TO") and not any(tag.startswith("VB") for tag in own):
            yield "ARG1"


def agreement(
    ours: Iterable[Argument | None], gold: Iterable[frozenset[int] | None]
) -> tuple[bool, bool]:
    """Whether some pair has the same words, and whether our head lies in the gold role."""
    pairs = [(one, role) for role in gold if role for one in ours if one]
    return any(a.words == b for a, b in pairs), any(a.head in b for a, b in pairs)


def scores(counts: Counts, row: str, by: str) -> tuple[float, float, float]:
    sides = ("predicted", "gold")
    p, r = (100 * counts[row, side, by] / max(1, counts[row, side, "all"]) for side in sides)
    return p, r, 2 * p * r / (p + r or 1)


def report(counts: Counts) -> None:
    print("| Arguments | Gold | Precision | Recall | F1 | F1 by head |\n|---|---|---|---|---|---|")
    for row in ("All", "Subjects", "Objects", "In place", "Through a trace"):
        if total := counts[row, "gold", "all"]:
            figures = (*scores(counts, row, "words"), scores(counts, row, "head")[2])
            print(f"| {row} | {total:,} |", *(f"{one:.1f} |" for one in figures))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("gold", help="a treebank with function tags and traces, or PropBank")
    parser.add_argument("--model")
    parser.add_argument("--exclude", nargs="*", default=[], help="such as role_labeler")
    options = parser.parse_args()
    nlp = spacy_supertag.load(options.model, exclude=options.exclude)

    def parsed(sentences: Iterable[Sequence[str]]) -> Iterator[Sentence]:
        for doc in nlp.pipe(doc_from_sentences(nlp.vocab, [words]) for words in sentences):
            yield view_of(doc[:]).sentence

    if options.gold.endswith(".jsonl"):
        rows = list(srsly.read_jsonl(options.gold))
        report(against_propbank(zip(parsed(row["words"] for row in rows), rows, strict=True)))
    else:
        trees = list(read_clean_trees([options.gold]))
        ours = parsed(tree.words() for tree in trees)
        report(against_trees(zip(ours, map(Sentence, trees), strict=True)))


if __name__ == "__main__":
    main()
