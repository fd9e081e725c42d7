"""Train the bundled sentence splitter on treebanks and on raw paragraphs.

The paragraphs are labelled where their punctuation leaves no doubt. Some then lose their stops and
capitals, so that the network has to read the words (Minixhofer et al. 2023, "Where's the Point?").
"""

import argparse
import lzma
import re
import time
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import spacy
from spacy.attrs import ORTH, SPACY
from thinc.api import fix_random_seed, set_dropout_rate

from spacy_supertag.corpus.treebanks import read_clean_trees
from spacy_supertag.neural.adam import FusedAdam
from spacy_supertag.neural.heads import cross_entropy
from spacy_supertag.neural.splitter import Passages
from spacy_supertag.treebank.paragraphs import read_paragraphs
from spacy_supertag.treebank.spelling import spelling_hashes
from spacy_supertag.util.arrays import offsets_of
from spacy_supertag.words.abbreviations import expects_more
from spacy_supertag.words.vocabulary import opens_sentences

CONFIG = {"nlp": {"tokenizer": {"@tokenizers": "spacy_supertag.Tokenizer.v1"}}}
BATCH_WORDS, LONGEST, UNKNOWN = 4000, 120, -1
RATE, DROPOUT = 0.006, 0.15
# The shares of CoNLL-U, bracketed trees and raw paragraphs, before and in the last third.
EARLY, LATE = (0.06, 0.08, 0.86), (0.35, 0.1, 0.55)
INFORMAL = (0.15, 0.1, 0.3)  # how many passages of each lose stops and capitals
NO_SPACE = re.compile(r" (?=[.,;:?!%)\]}”’]|n't\b|'\w{1,2}\b)|(?<=[(\[{$“‘]) |(?<=\w) (-) (?=\w)")


class Corpus(NamedTuple):
    """For each word: its type, whether it touches the one before, and if it begins a sentence."""

    types: Any
    touching: Any
    labels: Any
    lengths: Any  # of the passages


class Types:
    """Numbers for spellings, so that a batch is made of arrays alone."""

    def __init__(self, nlp: Any) -> None:
        self.nlp, self.numbers = nlp, dict[int, int]()

    def number(self, orth: int) -> int:
        return self.numbers.setdefault(orth, len(self.numbers))

    @property
    def texts(self) -> list[str]:
        return [self.nlp.vocab.strings[orth] for orth in self.numbers]

    def read(self, passages: Iterable[list[str]]) -> Corpus:
        """Each passage is a list of its sentences."""
        columns, lengths = list[Any](), []
        for sentences in passages:
            sentences = [" ".join(sentence.split()) for sentence in sentences]
            doc = self.nlp.make_doc(" ".join(sentences))
            if len(doc):
                orths, spaces, places = doc.to_array([ORTH, SPACY, "IDX"]).T
                starts = np.cumsum([len(sentence) + 1 for sentence in sentences])
                labels = np.isin(places, starts) if len(starts) > 1 else np.zeros(len(doc))
                types = list(map(self.number, orths.tolist()))
                touching = np.append(False, spaces[:-1] == 0)
                columns.append(np.array([types, touching, labels], np.int32))
                lengths.append(len(doc))
        types, touching, labels = np.hstack(columns)
        return Corpus(types, touching > 0, labels, np.array(lengths, np.int32))


def tree_passages(folder: Path, chance: np.random.Generator) -> Iterator[list[str]]:
    """Trees show neither spaces nor paragraphs. A sentence without a stop mostly ends one."""
    passage: list[str] = []
    for tree in read_clean_trees([folder]):
        text = NO_SPACE.sub(lambda found: found[1] or "", " ".join(tree.words()))
        passage.append(re.sub(r'" (.*?) "|(?<=[.?!]) (")$', lambda q: q[2] or f'"{q[1]}"', text))
        if chance.random() < (0.15 if re.search(r"[.?!]\W*$", text) else 0.8):
            yield passage
            passage = []


def raw_passages(path: Path, words: int, chance: np.random.Generator) -> Iterator[list[str]]:
    """Short paragraphs are joined, since their ends are sure boundaries."""
    with lzma.open(path, "rt", encoding="utf-8") as lines:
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


def having(texts: list[str], pattern: str) -> Any:
    return np.array([re.fullmatch(pattern, text) is not None for text in texts])


def label_by_punctuation(corpus: Corpus, texts: list[str]) -> None:
    types, touching, labels, lengths = corpus
    capital = np.array([text[0].isupper() for text in texts])[types]
    opener = np.array([opens_sentences(text) for text in texts])[types]
    opening = having(texts, r"[\"“‘'(]")[types] & ~touching
    for column in capital, opener:
        column[:-1] |= opening[:-1] & column[1:]
    closing = having(texts, r"[\"”’')\]]")[types] & touching

    def after(kind: Any) -> Any:
        """The words that follow one of this kind, with closing marks between or not."""
        found = np.roll(kind[types], 1)
        for _ in range(2):
            found |= np.roll(found & closing, 1)
        return found & ~touching & (labels != 1)

    shortened = having(texts, r".*\w\.") & ~np.array([expects_more(text) for text in texts])
    marked = np.roll(closing, 1)
    stop, cry = after(having(texts, r"\.")), after(having(texts, r"[.?!]*[?!][.?!]*"))
    doubtful = after(having(texts, r":|\.\.+|…|\]"))
    sure = (stop & capital) | (cry & np.where(marked, opener, capital)) | after(shortened) & opener
    labels[((stop | cry) & ~(marked & ~capital)) | (doubtful & capital)] = UNKNOWN
    labels[sure] = 1
    firsts = offsets_of(lengths)[:-1][lengths > 2]
    numbered = having(texts, r"[\d.]+|[ivxIVX]+|\w")[types[firsts]] & stop[firsts + 2]
    labels[firsts[numbered] + 2] = 0


class Sampler:
    def __init__(self, types: Types, chance: np.random.Generator) -> None:
        strings = types.nlp.vocab.strings
        self.lower = np.array([types.number(strings.add(text.lower())) for text in types.texts])
        self.hashes, self.chance = spelling_hashes(types.texts), chance
        self.is_stop = having(types.texts, r"[.?!]")

    def sample(self, corpus: Corpus, offsets: Any, words: float, informal: float) -> Corpus:
        """About this many words, in whole passages or stretches of long ones."""
        random = self.chance.random
        count = max(1, round(words / np.minimum(corpus.lengths[:5000], LONGEST).mean()))
        chosen = self.chance.integers(len(corpus.lengths), size=count)
        lengths = np.minimum(corpus.lengths[chosen], LONGEST)
        spare = (corpus.lengths[chosen] - lengths) * (random(count) < 0.7)
        starts = offsets[chosen] + (random(count) * (spare + 1)).astype(int)
        owners, firsts = np.repeat(np.arange(count), lengths), offsets_of(lengths)[:-1]
        rows = (starts - firsts)[owners] + np.arange(len(owners))
        types, touching, labels = (column[rows] for column in corpus[:3])
        touching[firsts], labels[firsts] = False, UNKNOWN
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


def train(model: Any, corpora: dict[int, Corpus], sampler: Sampler, steps: int) -> None:
    model.initialize()
    set_dropout_rate(model, DROPOUT)
    optimizer = FusedAdam(RATE, L2=0.02, beta2=0.99, grad_clip=0.0, use_averages=False)
    offsets = {kind: offsets_of(corpus.lengths) for kind, corpus in corpora.items()}
    losses = []
    for step in range(steps):
        optimizer.learn_rate = RATE * min((step + 1) / 100, 1, 2 * (1 - step / steps))
        shares = LATE if 3 * step > 2 * steps else EARLY
        scale = BATCH_WORDS / sum(shares[kind] for kind in corpora)
        parts = [
            sampler.sample(corpus, offsets[kind], scale * shares[kind], INFORMAL[kind])
            for kind, corpus in corpora.items()
        ]
        types, touching, labels, lengths = map(np.concatenate, zip(*parts, strict=True))
        passages = Passages(sampler.hashes[types], touching, lengths.astype(np.int32))
        scores, backprop = model.begin_update(passages)
        losses.append(cross_entropy(scores, labels) / len(labels))
        backprop(scores)
        model.finish_update(optimizer)
        if (step + 1) % 500 == 0:
            print(
                f"{step + 1}\t{np.mean(losses[-500:]):.4f}\t{time.process_time():.0f} s", flush=True
            )


def main(options: argparse.Namespace) -> None:
    fix_random_seed(0)
    chance, nlp = np.random.default_rng(0), spacy.blank("en", config=CONFIG)
    types = Types(nlp)
    gold = (paragraph for path in options.conllu for paragraph in read_paragraphs(path))
    corpora = {0: types.read([sentence.text for sentence in paragraph] for paragraph in gold)}
    if options.trees:
        corpora[1] = types.read(
            one for path in options.trees for one in tree_passages(path, chance)
        )
    files = sorted(options.paragraphs.glob("*.txt.xz")) if options.paragraphs else []
    if files:
        raw = (one for path in files for one in raw_passages(path, options.words, chance))
        corpora[2] = types.read(raw)
        label_by_punctuation(corpora[2], types.texts)
    splitter: Any = nlp.add_pipe("sentence_splitter")
    train(splitter.model, corpora, Sampler(types, chance), options.steps)
    splitter.adopt(splitter.model)
    output = spacy.blank("en", config=CONFIG)  # without the corpus's strings
    output.add_pipe("sentence_splitter").from_bytes(splitter.to_bytes())  # type: ignore[attr-defined]
    options.output.parent.mkdir(parents=True, exist_ok=True)
    output.to_disk(options.output)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("conllu", type=Path, nargs="+", help="with `# text` and `# newpar`")
    parser.add_argument("--trees", type=Path, nargs="+", default=[], help="bracketed treebanks")
    parser.add_argument("--paragraphs", type=Path, help="a folder of .txt.xz, a paragraph a line")
    parser.add_argument("--words", type=int, default=2_500_000, help="from each of its files")
    parser.add_argument("--steps", type=int, default=12000)
    parser.add_argument("-o", "--output", type=Path, required=True, help="the pipeline to write")
    main(parser.parse_args())
