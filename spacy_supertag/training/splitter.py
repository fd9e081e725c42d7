"""Training a sentence splitter on treebanks and on raw paragraphs.

The paragraphs are labelled where their punctuation leaves no doubt. Some then lose their stops and
capitals, so that the network has to read the words (Minixhofer et al. 2023, "Where's the Point?").
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from spacy.attrs import ORTH, SPACY
from spacy.language import Language
from thinc.api import Model, fix_random_seed, set_dropout_rate

from ..files.reading import read_lines
from ..neural.heads import cross_entropy
from ..neural.splitter import Passages
from ..treebank.spelling import spelling_hashes
from ..treebank.tree import Tree
from ..util.arrays import offsets_of
from ..words.abbreviations import expects_more
from ..words.vocabulary import opens_sentences
from .loop import Plan, train

CONLLU, TREES, RAW = range(3)  # the kinds of corpus

_LONGEST, _UNKNOWN = 120, -1
_RATE, _WEIGHT_DECAY, _DROPOUT = 0.006, 0.02, 0.15
# The share of each kind, before and in the last third.
_EARLY, _LATE = (0.06, 0.08, 0.86), (0.35, 0.1, 0.55)
_INFORMAL = (0.15, 0.1, 0.3)  # how many passages of each lose stops and capitals
_NO_SPACE = re.compile(r" (?=[.,;:?!%)\]}”’]|n't\b|'\w{1,2}\b)|(?<=[(\[{$“‘]) |(?<=\w) (-) (?=\w)")


class Corpus(NamedTuple):
    """For each word: its type, whether it touches the one before, and if it begins a sentence."""

    types: Any
    touching: Any
    labels: Any
    lengths: Any  # of the passages


class Types:
    """Numbers for spellings, so that a batch is made of arrays alone."""

    def __init__(self, nlp: Language) -> None:
        self.nlp, self.numbers = nlp, dict[int, int]()

    def number(self, orth: int) -> int:
        return self.numbers.setdefault(orth, len(self.numbers))

    @property
    def texts(self) -> list[str]:
        return [self.nlp.vocab.strings[orth] for orth in self.numbers]

    def read(self, passages: Iterable[list[str]], gap: str = " ") -> Corpus:
        """Each passage is a list of its sentences, with `gap` between them."""
        columns, lengths = list[Any](), []
        for sentences in passages:
            sentences = [" ".join(sentence.split()) for sentence in sentences]
            doc = self.nlp.make_doc(gap.join(sentences))
            if len(doc):
                orths, spaces, places = doc.to_array([ORTH, SPACY, "IDX"]).T
                starts = np.cumsum([len(sentence + gap) for sentence in sentences])
                labels = np.isin(places, starts) if len(starts) > 1 else np.zeros(len(doc))
                types = list(map(self.number, orths.tolist()))
                touching = np.append(False, spaces[:-1] == 0)
                columns.append(np.array([types, touching, labels], np.int32))
                lengths.append(len(doc))
        types, touching, labels = np.hstack(columns)
        return Corpus(types, touching > 0, labels, np.array(lengths, np.int32))


def detokenized(words: Iterable[str]) -> str:
    """A guess at the spaces between a tree's words."""
    text = _NO_SPACE.sub(lambda found: found[1] or "", " ".join(words))
    return re.sub(r'" (.*?) "|(?<=[.?!]) (")$', lambda quote: quote[2] or f'"{quote[1]}"', text)


def tree_passages(trees: Iterable[Tree], chance: np.random.Generator) -> Iterator[list[str]]:
    """Trees show neither spaces nor paragraphs. A sentence without a stop mostly ends one."""
    passage: list[str] = []
    for tree in trees:
        passage.append(text := detokenized(tree.words()))
        if chance.random() < (0.15 if re.search(r"[.?!]\W*$", text) else 0.8):
            yield passage
            passage = []
    yield passage


def raw_passages(path: Path, words: int, chance: np.random.Generator) -> Iterator[list[str]]:
    """Short paragraphs are joined, since their ends are sure boundaries."""
    lines = iter(read_lines(path))
    for line in lines:
        passage = [line]
        while len(passage[-1]) < 200 and chance.random() < (
            0.6 if passage[-1].rstrip().endswith(tuple('.?!"”)')) else 0.1
        ):
            passage += islice(lines, 1)
        yield passage
        words -= sum(part.count(" ") + 1 for part in passage)
        if words < 0:
            return


def _having(texts: list[str], pattern: str) -> Any:
    return np.array([re.fullmatch(pattern, text) is not None for text in texts])


def label_by_punctuation(corpus: Corpus, texts: list[str]) -> None:
    types, touching, labels, lengths = corpus
    capital = np.array([text[0].isupper() for text in texts])[types]
    opener = np.array([opens_sentences(text) for text in texts])[types]
    opening = _having(texts, r"[\"“‘'(]")[types] & ~touching
    for column in capital, opener:
        column[:-1] |= opening[:-1] & column[1:]
    closing = _having(texts, r"[\"”’')\]]")[types] & touching

    def after(kind: Any) -> Any:
        """The words that follow one of this kind, with closing marks between or not."""
        found = np.roll(kind[types], 1)
        for _ in range(2):
            found |= np.roll(found & closing, 1)
        return found & ~touching & (labels != 1)

    shortened = _having(texts, r".*\w\.") & ~np.array([expects_more(text) for text in texts])
    marked = np.roll(closing, 1)
    stop, cry = after(_having(texts, r"\.")), after(_having(texts, r"[.?!]*[?!][.?!]*"))
    doubtful = after(_having(texts, r":|\.\.+|…|\]"))
    sure = (stop & capital) | (cry & np.where(marked, opener, capital)) | after(shortened) & opener
    labels[((stop | cry) & ~(marked & ~capital)) | (doubtful & capital)] = _UNKNOWN
    labels[sure] = 1
    firsts = offsets_of(lengths)[:-1][lengths > 2]
    numbered = _having(texts, r"[\d.]+|[ivxIVX]+|\w")[types[firsts]] & stop[firsts + 2]
    labels[firsts[numbered] + 2] = 0


class _Sampler:
    def __init__(self, types: Types, chance: np.random.Generator) -> None:
        strings = types.nlp.vocab.strings
        self.lower = np.array([types.number(strings.add(text.lower())) for text in types.texts])
        self.hashes, self.chance = spelling_hashes(types.texts), chance
        self.is_stop = _having(types.texts, r"[.?!]")

    def sample(self, corpus: Corpus, offsets: Any, words: float, informal: float) -> Corpus:
        """About this many words, in whole passages or stretches of long ones."""
        random = self.chance.random
        count = max(1, round(words / np.minimum(corpus.lengths[:5000], _LONGEST).mean()))
        chosen = self.chance.integers(len(corpus.lengths), size=count)
        lengths = np.minimum(corpus.lengths[chosen], _LONGEST)
        spare = (corpus.lengths[chosen] - lengths) * (random(count) < 0.7)
        starts = offsets[chosen] + (random(count) * (spare + 1)).astype(int)
        owners, firsts = np.repeat(np.arange(count), lengths), offsets_of(lengths)[:-1]
        rows = (starts - firsts)[owners] + np.arange(len(owners))
        types, touching, labels = (column[rows] for column in corpus[:3])
        touching[firsts], labels[firsts] = False, _UNKNOWN
        opens = labels == 1
        opens[firsts] = True

        is_informal = random(count) < informal

        def habit(share: float, steady: float) -> Any:
            """The words at which a writer shows a habit that `share` of the informal ones have."""
            return (is_informal & (random(count) < share))[owners] & (random(len(rows)) < steady)

        types = np.where(habit(0.25, 1) | (habit(0.35, 0.8) & opens), self.lower[types], types)
        ends = self.is_stop[types] & np.roll(opens, -1) & ~opens
        touching |= np.roll(ends, 1) & (labels == 1) & habit(0.06, 0.7)
        kept = ~(ends & habit(0.6, 0.7))
        touching &= np.roll(kept, 1)
        touching &= (random(count) > 0.08)[owners]  # as in a Doc that was made from words
        return Corpus(types[kept], touching[kept], labels[kept], np.bincount(owners[kept]))

    def batches(
        self, corpora: dict[int, Corpus], steps: int, words: int
    ) -> Iterator[tuple[Passages, Any]]:
        offsets = {kind: offsets_of(corpus.lengths) for kind, corpus in corpora.items()}
        for step in range(steps):
            shares = _LATE if 3 * step > 2 * steps else _EARLY
            scale = words / sum(shares[kind] for kind in corpora)
            parts = [
                self.sample(corpus, offsets[kind], scale * shares[kind], _INFORMAL[kind])
                for kind, corpus in corpora.items()
            ]
            types, touching, labels, lengths = map(np.concatenate, zip(*parts, strict=True))
            yield Passages(self.hashes[types], touching, lengths.astype(np.int32)), labels


class _Learner(NamedTuple):
    models: list[Model]

    def learn(self, batch: tuple[Passages, Any], dropout: float) -> Counter[str]:
        [model], (passages, labels) = self.models, batch
        set_dropout_rate(model, dropout)
        scores, backprop = model.begin_update(passages)
        totals: Any = {"starts": cross_entropy(scores, labels), "starts words": len(labels)}
        backprop(scores)
        return Counter(totals, words=len(labels))


def add_splitter(
    nlp: Language, types: Types, corpora: dict[int, Corpus], steps: int, batch_words: int = 4000
) -> None:
    """Train one on the corpora, by their kinds, and add it to `nlp`."""
    fix_random_seed(0)
    splitter: Any = nlp.add_pipe("sentence_splitter")
    splitter.model.initialize()
    batches = _Sampler(types, np.random.default_rng(0)).batches(corpora, steps, batch_words)
    train(_Learner([splitter.model]), batches, Plan(steps, _RATE, _WEIGHT_DECAY, _DROPOUT))
    splitter.adopt(splitter.model)
