"""Scoring a pipeline, or a file of trees, against a treebank."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.util import is_package
from tqdm import tqdm

from .._errors import InputError
from .._loading import load_parser, parser_of
from .._reading import OnError
from .._spelling import plain
from ..doc.records import trees_of
from ..scoring.significance import p_values
from ..scoring.summary import summarise
from ..scoring.trees import Comparison, compare
from ..treebank.cleaning import clean
from ..treebank.files import read_parses
from ..treebank.tree import Tree
from .corpus import doc_from_sentences, read_clean_trees


def compare_pipeline(nlp: Language, gold: Sequence[Tree]) -> list[Comparison]:
    docs = nlp.pipe(doc_from_sentences(nlp.vocab, [tree.words()]) for tree in gold)
    progress = tqdm(docs, total=len(gold), unit=" sentences", delay=2, disable=None)
    return [compare(trees_of(doc), [tree]) for doc, tree in zip(progress, gold, strict=True)]


def compare_file(
    path: str, gold: Sequence[Tree], encoding: str | None, on_error: OnError
) -> list[Comparison]:
    parses = [
        None if tree is None else cleaned
        for tree in read_parses(path, encoding, on_error)
        if tree is None or (cleaned := clean(tree))
    ]
    if len(parses) != len(gold):
        cause = f"it has {len(parses)} trees, and the gold data has {len(gold)}."
        raise InputError(path, None, f"{cause} Write (()) for a sentence without a parse.")
    comparisons = []
    for number, (parse, tree) in enumerate(zip(parses, gold, strict=True), 1):
        if parse is not None:
            _respell(parse, tree, path, number)
        comparisons.append(compare([parse] if parse else [], [tree]))
    return comparisons


def _respell(parse: Tree, gold: Tree, path: str, number: int) -> None:
    """Give a parse the gold spellings, since parsers rewrite quotes and brackets."""
    ours, theirs = parse.words(), gold.words()
    if "".join(ours) == "".join(theirs):
        return
    differing = [(a, b) for a, b in zip(ours, theirs, strict=False) if plain(a) != plain(b)]
    if len(ours) != len(theirs) or any(a.isalnum() and b.isalnum() for a, b in differing):
        cause = f"tree {number} does not have the gold words: {' '.join(theirs)[:80]!r}"
        raise InputError(path, None, cause)
    for leaf, word in zip(parse.leaves(), theirs, strict=True):
        leaf.word = word


def evaluate(
    gold_path: str,
    model: str | None,
    predicted: str | None,
    against: str | None,
    encoding: str | None,
    on_error: OnError,
) -> dict[str, Any]:
    gold = list(read_clean_trees([gold_path], encoding, on_error))
    if not gold:
        raise InputError(gold_path, None, "there are no trees to score against.")
    times_seen: Callable[[str], int] | None = None
    if predicted is None:
        nlp = load_parser(model)
        ours = compare_pipeline(nlp, gold)
        times_seen = parser_of(nlp).pcfg.lexicon.times_seen_as_verb
    else:
        ours = compare_file(predicted, gold, encoding, on_error)
    scores = summarise(ours, times_seen)
    if against is not None:
        if Path(against, "config.cfg").exists() or (
            not Path(against).exists() and is_package(against)
        ):
            theirs = compare_pipeline(load_parser(against), gold)
        else:
            theirs = compare_file(against, gold, encoding, on_error)
        scores |= {"against": summarise(theirs, times_seen), "p_values": p_values(ours, theirs)}
    return scores
