"""The step `label`: co-training by agreement (Blum and Mitchell 1998; Clark et al. 2003).

The network is one view of a sentence. The other is the perceptron or the grammar, alone. Of the
sentences of each length, those on which the two agree best become model-labelled training data.
"""

import random
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

from spacy.language import Language
from tqdm import tqdm

from ...corpus.parallel import Workers, map_pipeline
from ...corpus.stream import batches
from ...doc import heads, records
from ...doc.batch import Batch, doc_from_sentences
from ...evaluation.dependencies import attachments
from ...evaluation.trees import compare
from ...loading import load, pipes_of
from ...treebank.conllu import Sentence
from ...treebank.tree import Tree

_SHORTEST, _LONGEST, _SHARE_KEPT, _BATCH_CHARACTERS = 3, 40, 0.5, 20_000
# Each parser, and the components that its labels do not need, or whose tags would replace its own.
_PARSERS = {
    "pcfg_parser": ["cluster_parser", "morph_lemmatizer"],
    "cluster_parser": ["supertagger", "pcfg_parser"],
}


class _Judged(NamedTuple):
    agreement: float
    length: int
    analysis: Tree | Sentence


def label(
    sentences: Sequence[list[str]], model: str, words: int, workers: Workers
) -> Iterator[Tree | Sentence]:
    """Parse about this many words with each of the pipeline's parsers."""
    fitting = [one for one in sentences if _SHORTEST <= len(one) <= _LONGEST]
    count = len(fitting) * words // max(sum(map(len, fitting)), 1)
    chosen = random.Random(0).sample(fitting, min(count, len(fitting)))
    nlp = load(model)
    names = nlp.pipe_names
    for parser in (name for name in _PARSERS if name in names):
        joint = partial(load, model, exclude=_PARSERS[parser])
        others = [name for name in names if name != parser]
        config = {"components": {parser: {"use_scorer": False}}}
        alone = partial(load, model, exclude=others, config=config)
        views = (_parse(chosen, parser, opener, workers) for opener in (joint, alone))
        for analysis in _best_agreed(map(_judged, *views)):
            yield from [analysis] if isinstance(analysis, Tree) else _in_known_tags(nlp, analysis)


def _in_known_tags(nlp: Language, sentence: Sentence) -> list[Sentence]:
    """The new network must have the perceptron's tags, and a treebank may lack universal ones."""
    [parser] = pipes_of(nlp, "cluster_parser")
    versions = sentence, [word._replace(pos="") for word in sentence]
    return [one for one in versions if parser.dependency_model.targets([one]).tags.min() >= 0][:1]


def _parse(sentences: list[list[str]], parser: str, opener: Any, workers: Workers) -> list[Any]:
    tasks = batches(tqdm(sentences, parser, unit=" sentences", disable=None), _BATCH_CHARACTERS)
    work: Any = _trees if parser == "pcfg_parser" else _dependencies
    return list(chain.from_iterable(map_pipeline(work, tasks, opener, workers)))


def _trees(nlp: Language, sentences: list[list[str]]) -> list[Tree]:
    return list(records.trees_of(nlp(doc_from_sentences(nlp.vocab, sentences))))


def _dependencies(nlp: Language, sentences: list[list[str]]) -> list[Sentence]:
    """Without lemmas, whose rules would only learn their own mistakes."""
    found = heads.sentences_of(Batch([nlp(doc_from_sentences(nlp.vocab, sentences))]))
    return [[word._replace(lemma="") for word in sentence] for sentence in found]


def _judged(joint: Any, second: Any) -> _Judged:
    if isinstance(joint, Tree):
        right, ours, theirs = compare([second], [joint]).matches["brackets"]
        return _Judged(2 * right / max(ours + theirs, 1), len(joint.words()), joint)
    return _Judged(attachments(second, joint, True).relations / len(joint), len(joint), joint)


def _best_agreed(judged: Iterable[_Judged]) -> Iterator[Tree | Sentence]:
    """Length by length, or only short sentences would be left."""
    by_length: defaultdict[int, list[_Judged]] = defaultdict(list)
    for one in sorted(judged, key=lambda one: -one.agreement):
        by_length[one.length].append(one)
    for own in by_length.values():
        yield from (one.analysis for one in own[: int(_SHARE_KEPT * len(own)) + 1])
