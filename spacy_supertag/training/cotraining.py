"""`spacy-supertag cotrain`: Sarkar's (2001) LTAG pipeline, from a small treebank and raw text."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, count, islice, takewhile
from pathlib import Path
from typing import Any, NamedTuple

from spacy.language import Language

from ..corpus.sentences import short_sentences
from ..corpus.stream import Item, batches
from ..errors import InputError
from ..evaluation.summary import summarise
from ..evaluation.trees import Comparison, compare
from ..loading import blank
from ..ltag.cotraining import Round, Settings, cotrain, teach
from ..ltag.lexicon import Dictionary
from ..ltag.models import example_of
from ..ltag.views import ParserView, TaggerView, seed_views
from ..treebank.spelling import plain_digits
from ..treebank.tree import Tree
from .work import Work, fingerprint, tell

LONGEST_SENTENCE = 60
_MOST_HELD_OUT = 500


class Data(NamedTuple):
    seed: Sequence[Tree]
    pool: Sequence[Sequence[str]]
    dev: Sequence[Tree]
    dictionary: Dictionary


def oracle_dictionary(trees: Iterable[Tree], is_hard: bool = False) -> Dictionary:
    """The elementary trees that each word has in a treebank, without their counts."""
    found: dict[str, dict[str, None]] = {}
    for words, derivation, _ in map(example_of, trees):
        for word, step in zip(words, derivation, strict=True):
            found.setdefault(plain_digits(word), {})[step.tree] = None
    return Dictionary({word: list(own) for word, own in found.items()}, is_hard)


def comparisons(parser: ParserView, gold: Sequence[Tree]) -> list[Comparison]:
    return [compare([parser.tree(tree.words())], [tree]) for tree in gold]


def run_rounds(data: Data, settings: Settings, work: Work) -> list[Round]:
    views = seed_views(list(map(example_of, data.seed)), data.dictionary)
    name = fingerprint(data, settings)
    saved = takewhile(bool, (work.recall(f"{name}-{number}") for number in count()))
    done = [Round(**state) for state in saved if state]
    if done:
        tell(f"Resuming after round {len(done) - 1}.")

    def score() -> float:
        return summarise(comparisons(views[1], data.dev))["brackets"]["f"] or 0.0

    rounds = []
    for number, one in enumerate(cotrain(views, data.pool, score, settings, done)):
        if number >= len(done):
            work.keep(f"{name}-{number}", one._asdict())
        sizes = " and ".join(f"{len(own):,}" for own in one.taught)
        tell(f"Round {number}: {sizes} new sentences, dev F1 {100 * one.score:.2f}")
        rounds.append(one)
    return rounds


def best_of(rounds: Sequence[Round]) -> int:
    return max(range(len(rounds)), key=lambda number: rounds[number].score)


def views_after(data: Data, rounds: Sequence[Round]) -> tuple[TaggerView, ParserView]:
    views = seed_views(list(map(example_of, data.seed)), data.dictionary)
    for one in rounds:
        teach(views, data.pool, one.taught)
    return views


def _blank(language: str) -> Language:
    nlp = blank(language)
    nlp.add_pipe("ltag_supertagger")
    nlp.add_pipe("ltag_parser")
    return nlp


def read_pool(items: Iterable[Item], language: str, one_sentence_each: bool) -> Iterator[list[str]]:
    nlp = _blank(language)
    return chain.from_iterable(
        short_sentences(nlp, batch, LONGEST_SENTENCE, one_sentence_each)
        for batch in batches(items, 100_000)
    )


def run_cotraining(data: Data, settings: Settings, language: str, output: Path) -> None:
    """Without dev trees, a tenth of the seed stands in, and is given back at the end."""
    work, trial = Work(output, "cotrain"), data
    if not data.pool:
        cause = f"not written, because the text has no sentence of up to {LONGEST_SENTENCE} words."
        raise InputError(output, None, cause)
    if not data.dev:
        held_out = set(islice(range(0, len(data.seed), 10), _MOST_HELD_OUT))
        rest = [tree for i, tree in enumerate(data.seed) if i not in held_out]
        trial = data._replace(seed=rest or data.seed, dev=[data.seed[i] for i in sorted(held_out)])
    rounds = run_rounds(trial, settings, work)
    best = best_of(rounds)
    first, second = views_after(data, rounds[: best + 1])
    nlp: Any = _blank(language)
    nlp.get_pipe("ltag_supertagger").adopt(first.tagger)
    nlp.get_pipe("ltag_parser").adopt(second.parser)
    work.finish(nlp)
    tell(f"Wrote {work.output}: round {best}, dev F1 {100 * rounds[best].score:.2f}.")
