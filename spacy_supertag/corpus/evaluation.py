"""Scoring a pipeline, or a file of parses, against a treebank."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.util import is_package
from tqdm import tqdm

from ..components.adapters.attachment_scores import attachment_outcomes
from ..doc.batch import doc_from_sentences
from ..doc.heads import sentence_of
from ..doc.records import trees_of
from ..errors import InputError
from ..evaluation.attachments import Outcome, summarise_attachments
from ..evaluation.dependencies import attachments, sign_tests, summarise_dependencies
from ..evaluation.significance import mcnemar, p_values
from ..evaluation.summary import summarise
from ..evaluation.trees import Comparison, compare
from ..files.folders import data_files
from ..files.reading import OnError
from ..loading import (
    load_for_heads,
    load_for_trees,
    load_resolver,
    locate,
    parser_of,
    pipes_of,
    require_parser,
)
from ..treebank.cleaning import clean
from ..treebank.conllu import Sentence
from ..treebank.files import read_analyses
from ..treebank.propbank import is_propbank, read_propbank
from ..treebank.quadruples import Quadruple
from ..treebank.spelling import plain
from ..treebank.tree import Tree
from .propbank import score_roles
from .treebanks import gold_docs, read_treebank, words_of

_Scores: TypeAlias = dict[str, Any]
_Tests: TypeAlias = Callable[[], dict[str, float]]  # the p-values, if there are two systems

_CONVERT = "`convert -o OUT.conllu` turns bracketed trees into dependencies."


def parse_gold(nlp: Language, gold: Sequence[Tree | Sentence]) -> list[Doc]:
    """A Doc for each sentence, from its gold words."""
    docs, parsed = nlp.pipe(doc_from_sentences(nlp.vocab, [words_of(one)]) for one in gold), []
    for doc in tqdm(docs, total=len(gold), unit=" sentences", delay=2, disable=None):
        doc.tensor = doc.tensor[:0].copy()  # it is most of a Doc's memory
        parsed.append(doc)
    return parsed


def compare_docs(docs: Iterable[Doc], gold: Sequence[Tree]) -> list[Comparison]:
    return [compare(trees_of(doc), [tree]) for doc, tree in zip(docs, gold, strict=True)]


def pp_scores(nlp: Language, docs: list[Doc], gold: Sequence[Any]) -> dict[str, Any]:
    if not pipes_of(nlp, "pp_resolver"):
        return {}
    examples = map(Example, docs, gold_docs(nlp.vocab, gold, 1))
    return {"pp_attachments": summarise_attachments(attachment_outcomes(examples))}


def _read_predicted(
    path: str, gold: Sequence[Any], encoding: str | None, on_error: OnError
) -> list[Any]:
    """A parse of the gold data's kind, or None, for each gold sentence."""
    are_trees, parses = isinstance(gold[0], Tree), list[Any]()
    for parse in read_analyses(path, encoding, on_error):
        if parse is not None and type(parse) is not type(gold[0]):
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


def _score_trees(gold: list[Tree], systems: list[_System]) -> tuple[list[_Scores], _Tests]:
    times_seen: Callable[[str], int] | None = None
    results, scores = list[list[Comparison]](), []
    for path, parses in systems:
        extra = {}
        if parses is None:
            nlp = load_for_trees(path)
            if not results and parser_of(nlp):
                times_seen = require_parser(nlp).pcfg.lexicon.times_seen_as_verb
            docs = parse_gold(nlp, gold)
            extra = pp_scores(nlp, docs, gold)
            results.append(compare_docs(docs, gold))
        else:
            results.append(_compare_trees(parses, gold, str(path)))
        scores.append(summarise(results[-1], times_seen) | extra)
    return scores, lambda: p_values(*results)


def _score_arcs(gold: list[Sentence], systems: list[_System]) -> tuple[list[_Scores], _Tests]:
    results, scores = [], []
    for path, parses in systems:
        extra = {}
        for number, pair in enumerate(zip(parses or (), gold, strict=False), 1):
            if pair[0] is not None:
                ours, theirs = ([word.text for word in sentence] for sentence in pair)
                _check_words(ours, theirs, str(path), number)
        if parses is None:
            nlp = load_for_heads(path)
            docs = parse_gold(nlp, gold)
            extra = pp_scores(nlp, docs, gold)
            parses = [sentence_of(list(doc)) for doc in docs]
        results.append(list(map(attachments, parses, gold)))
        scores.append(summarise_dependencies(parses, gold) | extra)
    return scores, lambda: sign_tests(*results)


def _score_quadruples(
    gold: list[Quadruple], systems: list[_System]
) -> tuple[list[_Scores], _Tests]:
    results, scores = [], []
    for path, parses in systems:
        if parses is None:
            resolver = load_resolver(path)
            answers = (resolver.resolve(*(word.text for word in one)) for one in gold)
            choices = [(answer.label == "V", answer.probability) for answer in answers]
        else:
            choices = [(one and one.is_on_verb, 1.0) for one in parses]
        pairs = zip(choices, gold, strict=True)
        outcomes = [Outcome(on_verb == one.is_on_verb, share) for (on_verb, share), one in pairs]
        results.append([outcome.is_right for outcome in outcomes])
        scores.append({"pp_attachments": summarise_attachments(outcomes)})
    return scores, lambda: {"pp_attachments": mcnemar(*results)}


def is_pipeline(name: str) -> bool:
    name = name if Path(name).is_file() else locate(name)
    return Path(name, "config.cfg").exists() or (not Path(name).exists() and is_package(name))


def evaluate(
    gold_path: str,
    model: str | None,
    predicted: str | None,
    against: str | None,
    encoding: str | None,
    on_error: OnError,
) -> dict[str, Any]:
    files = data_files(gold_path)
    if files and all(map(is_propbank, files)):
        if predicted or against:
            raise InputError(gold_path, None, "roles are scored for one pipeline, with --model.")
        if not (own := [one for file in files for one in read_propbank(file, encoding, on_error)]):
            raise InputError(gold_path, None, "there are no sentences to score against.")
        return {"semantic_roles": score_roles(load_for_trees(model), own)}
    gold: list[Any] = list(read_treebank(files, encoding, on_error))
    if not gold:
        raise InputError(gold_path, None, "there are no trees to score against.")
    if len(set(map(type, gold))) > 1:
        raise InputError(gold_path, None, "it mixes kinds of data. Score each alone.")

    def file(path: str) -> _System:
        return _System(path, _read_predicted(path, gold, encoding, on_error))

    systems = [_System(model, None) if predicted is None else file(predicted)]
    if against is not None:
        systems.append(_System(against, None) if is_pipeline(against) else file(against))
    scorers: dict[type, Any] = {Tree: _score_trees, Quadruple: _score_quadruples}
    (scores, *others), tests = scorers.get(type(gold[0]), _score_arcs)(gold, systems)
    return dict(scores | {"against": others[0], "p_values": tests()} if others else scores)
