"""Training the PP resolver: the perceptron, then EM, then the weights of the two pools."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc

from ...attachment.discriminative import Group, train_perceptron
from ...attachment.from_arcs import ArcReading
from ...attachment.from_trees import TreeReading
from ...attachment.lexical import Lexical, groups_of, learn_from_text
from ...attachment.pool import Options, fit_weights
from ...attachment.problems import Problem, Solved, solved_problems
from ...attachment.readings import NO_WORD, Reading
from ...attachment.resolver import PRIOR, Parses, Resolver
from ...attachment.terms import ENTITY_CLASSES, Terms, entity_classes
from ...components.adapters.parses import read_parses
from ...components.joint import parses_for
from ...corpus.treebanks import gold_docs, read_treebank
from ...doc.batch import Batch, doc_from_sentences
from ...evaluation.attachments import gold_phrases, is_right
from ...files.reading import Source
from ...loading import load_any_parser, pipes_of
from .raw_problems import raw_problems

MOST_ROUNDS = 6
_HELD_OUT = 10  # without a dev set, every tenth example is one
_Reading = TypeVar("_Reading", bound=Reading)


class Settings(NamedTuple):
    """See docs/dependencies.md."""

    dev: Source | None
    text: Source | None
    lines: bool
    parser: str | None
    features: str
    collective: bool
    uniform_start: bool
    work: Source | None
    jobs: int


def gold_problems(docs: Iterable[Doc], classes: Collection[str] = ()) -> list[Solved]:
    batch = Batch(docs)
    words, trees, arcs = read_parses(batch, entity_classes(batch.entities(), classes))
    found = [*solved_problems(arcs, words), *solved_problems(trees, words)]
    return list({solved.prepositions: solved for solved in found if solved.sites}.values())


def train_lexical(
    train: Sequence[Group],
    dev: Sequence[Group],
    raw: Counter[Problem],
    terms: Terms,
    features: str,
    collective: bool = True,
    uniform_start: bool = False,
) -> Lexical:
    """The pool with the round of EM that suits `dev` best, or without text the perceptron alone."""
    alone = Lexical(train_perceptron(features, train, dev), None).tuned(dev)
    if not raw:
        return alone
    rounds = learn_from_text(raw, terms, None if uniform_start else alone, collective, MOST_ROUNDS)
    pools = (Lexical(alone.perceptron, generative).tuned(dev) for generative in rounds)
    return max(pools, key=lambda pool: pool.log_likelihood(dev))


def parse_again(nlp: Language, gold: Batch, resolver: Resolver) -> Parses:
    """What `nlp` makes of the gold words and sentences."""
    docs = [doc_from_sentences(nlp.vocab, [words]) for words in gold.sentences]
    classes = entity_classes(gold.entities(), resolver.classes)
    if pipes_of(nlp, "parser", "beam_parser", "ltag_parser"):  # which give no scores
        return read_parses(Batch(nlp.pipe(docs)), classes)
    parses = parses_for(nlp, docs, resolver)
    return parses._replace(words=parses.words._replace(classes=classes))


def with_less(parses: Parses) -> Iterator[Parses]:
    """`parses`, and what would be left of them in pipelines with fewer or other parsers."""

    def only_choices(reading: _Reading) -> _Reading:
        return replace(reading, phrases=[one._replace(rivals={}) for one in reading.phrases])

    words, trees, arcs = parses
    no_arcs = ArcReading(heads=list(range(len(words.texts))), relations=[""] * len(words.texts))
    for own_trees in (trees, only_choices(trees), TreeReading()):
        for own_arcs in (arcs, only_choices(arcs), no_arcs):
            yield Parses(words, own_trees, own_arcs)


def tuned(resolver: Resolver, parses: Parses, gold: Parses) -> Resolver:
    """With the pool's weights fitted to the gold heads, for each kind of pipeline."""
    phrases, count = gold_phrases(gold), 0
    scores, choices, sources, right = [], [], [], list[bool]()
    for own in with_less(parses):
        questions, kinds, options, heads = resolver.opinions(own)
        wanted = [phrases.get(question.phrase.last) for question in questions]
        has_right = False
        for head, choice in zip(heads, options.choices.tolist(), strict=True):
            phrase = wanted[choice]
            if head == NO_WORD:  # which is each question's last option
                right.append(not has_right)
                has_right = False
            else:
                right.append(phrase is not None and is_right(gold, phrase, head))
                has_right |= right[-1]
        is_gold = np.array([phrase is not None for phrase in wanted], bool)
        scores.append(options.scores)
        choices.append(options.choices + count)
        sources.append(np.where(is_gold, kinds, -1)[options.choices])
        count += len(questions)

    def fitted(source: int) -> np.ndarray:
        chosen = np.concatenate(sources) == source
        numbers = np.unique(np.concatenate(choices)[chosen], return_inverse=True)[1]
        options = Options(np.vstack(scores)[chosen], numbers.astype(np.int32))
        return fit_weights(options, np.array(right, bool)[chosen], PRIOR)

    return resolver._replace(weights=np.array([fitted(i) for i in range(len(resolver.weights))]))


def fitted_to(resolver: Resolver, nlp: Language, held_out: Iterable[Doc]) -> Resolver:
    """`tuned` on what the parsers of `nlp` make of these gold Docs."""
    gold = Batch(held_out)
    return tuned(resolver, parse_again(nlp, gold, resolver), read_parses(gold, {}))


def train_resolver(docs: list[Doc], terms: Terms, settings: Settings) -> Resolver:
    if settings.dev is None:
        held_out = docs[_HELD_OUT - 1 :: _HELD_OUT]
        docs = [doc for number, doc in enumerate(docs, 1) if number % _HELD_OUT]
    else:
        held_out = list(gold_docs(docs[0].vocab, read_treebank([settings.dev]), 1))
    labels = {entity.label_ for doc in docs for entity in doc.ents}
    classes = sorted({ENTITY_CLASSES[label] for label in labels if label in ENTITY_CLASSES})
    train, dev = (groups_of(gold_problems(own, classes), terms) for own in (docs, held_out))
    if not train:
        raise ValueError(
            "The training data of pp_resolver has no PPs with a choice of heads. Make it from "
            "trees, CoNLL-U or quadruples with `spacy-supertag convert`."
        )
    _, text, lines, parser, features, collective, uniform_start, work, jobs = settings
    raw = raw_problems(text, parser, lines, classes, work, jobs) if text else Counter()
    lexical = train_lexical(train, dev, raw, terms, features, collective, uniform_start)
    nlp = load_any_parser(parser, ["pp_resolver"])
    return fitted_to(Resolver(terms, classes, lexical), nlp, held_out)
