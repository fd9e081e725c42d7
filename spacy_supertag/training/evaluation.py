"""Scoring a pipeline, or a file of parses, against a treebank."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from spacy.language import Language
from spacy.util import is_package
from tqdm import tqdm

from .._errors import InputError
from .._loading import load_for_heads, load_for_trees, parser_of
from .._reading import OnError
from .._spelling import plain
from ..doc.heads import sentence_of
from ..doc.records import trees_of
from ..scoring.dependencies import attachments, sign_tests, summarise_dependencies
from ..scoring.significance import p_values
from ..scoring.summary import summarise
from ..scoring.trees import Comparison, compare
from ..treebank.cleaning import clean
from ..treebank.conllu import Sentence
from ..treebank.files import read_analyses
from ..treebank.tree import Tree
from .corpus import doc_from_sentences, read_treebank

_CONVERT = "`convert -o OUT.conllu` turns bracketed trees into dependencies."


def compare_pipeline(nlp: Language, gold: Sequence[Tree]) -> list[Comparison]:
    docs = nlp.pipe(doc_from_sentences(nlp.vocab, [tree.words()]) for tree in gold)
    progress = tqdm(docs, total=len(gold), unit=" sentences", delay=2, disable=None)
    return [compare(trees_of(doc), [tree]) for doc, tree in zip(progress, gold, strict=True)]


def parse_gold_words(nlp: Language, gold: Sequence[Sentence]) -> list[Sentence]:
    words = ([word.text for word in sentence] for sentence in gold)
    docs = nlp.pipe(doc_from_sentences(nlp.vocab, [own]) for own in words)
    progress = tqdm(docs, total=len(gold), unit=" sentences", delay=2, disable=None)
    return [sentence_of(list(doc)) for doc in progress]


def _read_predicted(
    path: str, gold: Sequence[Any], encoding: str | None, on_error: OnError
) -> list[Any]:
    """A parse of the gold data's kind, or None, for each gold sentence."""
    are_trees, parses = isinstance(gold[0], Tree), list[Any]()
    for parse in read_analyses(path, encoding, on_error):
        if parse is not None and isinstance(parse, Tree) != are_trees:
            raise InputError(path, None, f"it and the gold data are of different kinds. {_CONVERT}")
        if not isinstance(parse, Tree) or (parse := clean(parse)):
            parses.append(parse)
    if len(parses) != len(gold):
        cause = f"it has {len(parses)} trees, and the gold data has {len(gold)}."
        advice = " Write (()) for a sentence without a parse." * are_trees
        raise InputError(path, None, cause + advice)
    return parses


def _compare_trees(parses: list[Tree | None], gold: Sequence[Tree], path: str) -> list[Comparison]:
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
    _check_words(ours, theirs, path, number)
    for leaf, word in zip(parse.leaves(), theirs, strict=True):
        leaf.word = word


def _check_words(ours: list[str], theirs: list[str], path: str, number: int) -> None:
    differing = [(a, b) for a, b in zip(ours, theirs, strict=False) if plain(a) != plain(b)]
    if len(ours) != len(theirs) or any(a.isalnum() and b.isalnum() for a, b in differing):
        cause = f"tree {number} does not have the gold words: {' '.join(theirs)[:80]!r}"
        raise InputError(path, None, cause)


class _System(NamedTuple):
    """A pipeline, where None is the bundled one, or else the parses of a file."""

    path: str | None
    parses: list[Any] | None


def _score_trees(gold: list[Tree], systems: list[_System]) -> dict[str, Any]:
    times_seen: Callable[[str], int] | None = None
    results: list[list[Comparison]] = []
    for path, parses in systems:
        if parses is not None:
            results.append(_compare_trees(parses, gold, str(path)))
            continue
        nlp = load_for_trees(path)
        if not results:
            times_seen = parser_of(nlp).pcfg.lexicon.times_seen_as_verb
        results.append(compare_pipeline(nlp, gold))
    scores, *others = (summarise(result, times_seen) for result in results)
    return scores | {"against": others[0], "p_values": p_values(*results)} if others else scores


def _score_dependencies(gold: list[Sentence], systems: list[_System]) -> dict[str, Any]:
    results: list[Sequence[Sentence | None]] = []
    for path, parses in systems:
        for number, pair in enumerate(zip(parses or (), gold, strict=False), 1):
            if pair[0] is not None:
                ours, theirs = ([word.text for word in sentence] for sentence in pair)
                _check_words(ours, theirs, str(path), number)
        results.append(parses or parse_gold_words(load_for_heads(path), gold))
    scores, *others = (summarise_dependencies(result, gold) for result in results)
    counts = (list(map(attachments, result, gold)) for result in results)
    return scores | {"against": others[0], "p_values": sign_tests(*counts)} if others else scores


def _is_pipeline(name: str) -> bool:
    return Path(name, "config.cfg").exists() or (not Path(name).exists() and is_package(name))


def evaluate(
    gold_path: str,
    model: str | None,
    predicted: str | None,
    against: str | None,
    encoding: str | None,
    on_error: OnError,
) -> dict[str, Any]:
    gold: list[Any] = list(read_treebank([gold_path], encoding, on_error))
    if not gold:
        raise InputError(gold_path, None, "there are no trees to score against.")
    if len({isinstance(one, Tree) for one in gold}) > 1:
        raise InputError(
            gold_path, None, "it mixes bracketed trees with CoNLL-U. Score each alone."
        )

    def file(path: str) -> _System:
        return _System(path, _read_predicted(path, gold, encoding, on_error))

    systems = [_System(model, None) if predicted is None else file(predicted)]
    if against is not None:
        systems.append(_System(against, None) if _is_pipeline(against) else file(against))
    score = _score_trees if isinstance(gold[0], Tree) else _score_dependencies
    return score(gold, systems)
