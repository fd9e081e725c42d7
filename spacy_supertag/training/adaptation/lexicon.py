"""EM on the lexicon, as `spacy-supertag em` does it."""

from collections.abc import Iterator

from ...loading import load_parser, require_parser
from ..em.forests import Reading, parse_into_shards
from ..em.run import adopt, learn_evidence
from ..em.settings import Settings
from .task import Task

_PARSING_SHARE = 0.75


def learn_lexicon(task: Task) -> Iterator[str]:
    settings, model = Settings(), task.model
    sentences = task.deadline.part(_PARSING_SHARE).limit(task.text.sentences(settings.max_length))
    reading, copy = Reading(settings.max_length), load_parser(model)
    shards = parse_into_shards(sentences, task.work.folder, copy, model, reading, task.workers)
    if shards.paths:
        start = require_parser(task.nlp).pcfg.lexicon
        adopt(task.nlp, learn_evidence(start, shards, settings, task.work))
        yield f"from {sum(shards.sizes):,} words in short sentences"
