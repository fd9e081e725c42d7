"""Score the subjects and objects of `Doc._.predicates` against those read off gold trees.

The pipeline is given the gold words and sentences. An argument is right if its verb, its role and
its words are, punctuation at its edges aside. "By head" asks only for the right head word.
"""

import argparse
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import spacy_supertag
from spacy_supertag.corpus.treebanks import read_clean_trees
from spacy_supertag.doc.batch import doc_from_sentences
from spacy_supertag.doc.records import trees_of
from spacy_supertag.semantics.head_words import head_word
from spacy_supertag.semantics.predicates import roles_of
from spacy_supertag.treebank.labels import PUNCTUATION_TAGS
from spacy_supertag.treebank.tree import Tree, word_spans

ROLES = {"subject": "Subjects", "object": "Objects", "indirect_object": "Objects"}
ROWS = ["All", "Subjects", "Objects", "In place", "Through a trace"]


class Argument(NamedTuple):
    words: tuple[int, ...]
    head: int | None
    rows: tuple[str, ...]


def arguments(tree: Tree, gold: Tree) -> Iterator[tuple[tuple[int, str], Argument]]:
    counts = [leaf.label not in PUNCTUATION_TAGS for leaf in gold.leaves()]
    leaves, spans = tree.leaves(), word_spans(tree)
    numbers = {id(leaf): number for number, leaf in enumerate(leaves)}
    for roles in roles_of(tree):
        for role, row in ROLES.items():
            if (phrase := getattr(roles, role)) is None:
                continue
            words = tuple(i for i in range(phrase.first, phrase.past) if counts[i])
            nodes = (n for n, first, past in spans if first == phrase.first and past <= phrase.past)
            spoken = next(node for node in nodes if node.leaves())
            if len(spoken.leaves()) < len(words):
                spoken = Tree("NP", leaves[phrase.first : phrase.past])
            rows = "All", row, "Through a trace" if phrase.traced else "In place"
            yield (roles.verb, role), Argument(words, numbers.get(id(head_word(spoken))), rows)


def tally(pairs: Iterator[tuple[Tree, Tree]]) -> Counter[tuple[str, str, str]]:
    """Each side sorts its own arguments into rows: gold for recall, the parser for precision."""
    counts = Counter[tuple[str, str, str]]()
    for predicted, gold in pairs:
        ours, theirs = dict(arguments(predicted, gold)), dict(arguments(gold, gold))
        for side, own, other in (("predicted", ours, theirs), ("gold", theirs, ours)):
            for key, argument in own.items():
                for row in argument.rows:
                    counts[row, side, "all"] += 1
                    counts[row, side, "words"] += key in other and other[key][0] == argument.words
                    counts[row, side, "head"] += key in other and other[key].head == argument.head
    return counts


def scores(counts: Counter[tuple[str, str, str]], row: str, by: str) -> tuple[float, float, float]:
    sides = ("predicted", "gold")
    p, r = (100 * counts[row, side, by] / max(1, counts[row, side, "all"]) for side in sides)
    return p, r, 2 * p * r / (p + r or 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("gold", help="a treebank with function tags and empty categories")
    system = parser.add_mutually_exclusive_group()
    system.add_argument("--model")
    system.add_argument("--predicted", help="trees in the order of the gold ones")
    options = parser.parse_args()

    gold = list(read_clean_trees([options.gold]))
    if options.predicted:
        predicted = list(read_clean_trees([options.predicted]))
    else:
        nlp = spacy_supertag.load(options.model)
        docs = nlp.pipe(doc_from_sentences(nlp.vocab, [tree.words()]) for tree in gold)
        predicted = [trees_of(doc)[0] for doc in docs]
    counts = tally(zip(predicted, gold, strict=True))
    print("| Arguments | Gold | Precision | Recall | F1 | F1 by head |\n|---|---|---|---|---|---|")
    for row in ROWS:
        figures = (*scores(counts, row, "words"), scores(counts, row, "head")[2])
        print(f"| {row} | {counts[row, 'gold', 'all']:,} |", *(f"{one:.1f} |" for one in figures))


if __name__ == "__main__":
    main()
