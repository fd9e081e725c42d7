"""`spacy-supertag em`: from a pipeline and raw text to a pipeline with a better lexicon.

This drives the semi-supervised EM of Deoskar, Mylonakis and Sima'an (2011), in `pcfg/em.py`.
"""

from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

from spacy.language import Language
from tqdm import tqdm

from ...corpus.parallel import Workers
from ...corpus.stream import Item
from ...errors import InputError
from ...loading import load_parser, pipes_of, require_parser
from ...pcfg import em
from ...pcfg.estimators import Evidence
from ...pcfg.forests import Forests
from ...pcfg.lexicon import Lexicon
from ..work import Work, fingerprint, tell
from .forests import Reading, Shards, parse_into_shards
from .settings import Settings


def run_em(
    items: Iterable[Item],
    model: str | None,
    output: Path,
    settings: Settings,
    workers: Workers,
    one_sentence_each: bool = False,
    most_words: int | None = None,
) -> None:
    work, nlp = Work(output, "em"), load_parser(model)
    reading = Reading(settings.max_length, settings.counts == "supertagger", one_sentence_each)
    shards = parse_into_shards(items, work.folder, nlp, model, reading, workers, most_words)
    if not shards.paths:
        work.discard()
        cause = f"the text has no sentence of up to {settings.max_length} words that can be parsed."
        raise InputError(output, None, f"not written, because {cause}")
    start = lexicon_of(nlp)
    evidence = learn_evidence(start, shards, settings, work)
    nlp = load_parser(model)  # without the strings of the text
    adopt(nlp, evidence)
    work.finish(nlp)
    new_words = len(evidence.words) - (len(start.evidence.words) if start.evidence else 0)
    tell(f"Wrote {output}: {sum(shards.sizes):,} words of text, {new_words:,} new entries.")


def lexicon_of(nlp: Language) -> Lexicon:
    lexicon: Lexicon = require_parser(nlp).pcfg.lexicon
    return lexicon


def adopt(nlp: Language, evidence: Evidence | None) -> None:
    """Give the parser and the supertaggers what was learned."""
    lexicon = lexicon_of(nlp).with_evidence(evidence)
    require_parser(nlp).set_lexicon(lexicon)
    for supertagger in pipes_of(nlp, "supertagger"):
        supertagger.learn_from(lexicon)


class _WithProgress:
    def __init__(self, shards: Shards) -> None:
        self.shards = shards

    def __iter__(self) -> Iterator[Forests]:
        total = sum(self.shards.sizes)
        with tqdm(total=total, unit=" words", unit_scale=True, leave=False, disable=None) as bar:
            for forests in self.shards:
                yield forests
                bar.update(forests.size)


def learn_evidence(start: Lexicon, shards: Shards, settings: Settings, work: Work) -> Evidence:
    """The evidence after the last round."""
    checkpoint = f"round-{fingerprint([path.name for path in shards.paths], settings)}"
    number, last = 0, None
    if saved := work.recall(checkpoint):
        number, log_likelihood, evidence = saved.values()
        last = em.Round(number, log_likelihood, Evidence.from_state(evidence))
        tell(f"Resuming after round {number}.")
    wanted = 1 if settings.estimator.estimator == "tags" else settings.rounds
    rounds = em.rounds(
        start,
        _WithProgress(shards),
        settings.estimator,
        min_count=settings.min_count,
        best_only=settings.counts == "viterbi",
        after=last,
    )
    for last in islice(rounds, wanted - number):
        work.keep(checkpoint, last._asdict() | {"evidence": last.evidence.to_state()})
        per_word = last.log_likelihood / sum(shards.sizes)
        tell(f"Round {last.number} of {wanted}: log-likelihood {per_word:.5f} a word")
    assert last is not None
    return em.compact(last.evidence)
