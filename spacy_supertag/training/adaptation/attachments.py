"""EM on PP attachment. The domain's counts are added to those that the resolver has."""

from collections import Counter
from collections.abc import Iterator
from functools import partial

from spacy.language import Language

from ...attachment.lexical import learn_from_text
from ...attachment.problems import Problem
from ...doc.batch import doc_from_sentences
from ...loading import DEPENDENCY_PARSERS, TREE_PARSERS, pipes_of
from ..attachment.raw_problems import LONGEST_SENTENCE, needless_pipes, problems_in
from .task import Task

_ROUNDS = 2
_PARSING_SHARE = 0.8


def has_resolver_and_parser(nlp: Language) -> bool:
    return bool(pipes_of(nlp, "pp_resolver") and pipes_of(nlp, *TREE_PARSERS, *DEPENDENCY_PARSERS))


def _problems(classes: list[str], nlp: Language, sentences: list[list[str]]) -> Counter[Problem]:
    doc = doc_from_sentences(nlp.vocab, sentences)
    return problems_in([nlp(doc, disable=needless_pipes(nlp))], classes)


def learn_attachments(task: Task) -> Iterator[str]:
    pipe = pipes_of(task.nlp, "pp_resolver")[-1]
    terms, classes, start, _ = pipe.resolver
    sentences = task.deadline.part(_PARSING_SHARE).limit(task.text.sentences(LONGEST_SENTENCE))
    raw = Counter[Problem]()
    for found in task.map("attachments", partial(_problems, classes), sentences):
        raw.update(found)
    if raw:
        old, lexical = start.generative, start
        for _ in range(_ROUNDS):
            new = next(learn_from_text(raw, terms, lexical, not old or old.collective, 1))
            lexical = start._replace(generative=old.plus(new) if old else new)
        pipe.resolver = pipe.resolver._replace(lexical=lexical)
        yield f"from {raw.total():,} problems"
