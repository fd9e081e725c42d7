"""Train the networks that convert an analysis to spaCy's scheme, and a tree to UD. It needs torch.

A pipeline parses the sentences, and the network learns to get their arcs from that analysis. For
"spacy" they are those that label_in_spacys_scheme.py wrote, and for "ud" those of treebanks.
"""

import argparse
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

import numpy as np
import srsly
import torch
from spacy.language import Language
from torch import Tensor, nn

from spacy_supertag import Tree, load
from spacy_supertag.corpus.treebanks import read_dependencies
from spacy_supertag.doc.batch import doc_from_sentences
from spacy_supertag.doc.heads import sentence_of
from spacy_supertag.files import model_files
from spacy_supertag.scheme import features
from spacy_supertag.scheme._network import ARC_WIDTH, WORD_WIDTH
from spacy_supertag.scheme.agreement import split_phrases
from spacy_supertag.scheme.features import Extractor, Source, named
from spacy_supertag.scheme.words import lemma_key, usual_spacy_lemmas
from spacy_supertag.treebank.conllu import ROOT_RELATION, Sentence, Word
from spacy_supertag.treebank.flat import Trees, entry_of
from spacy_supertag.treebank.tree import bare
from spacy_supertag.util.arrays import Floats, numbered, offsets_of
from spacy_supertag.words.vocabulary import is_word

BATCH_SENTENCES, RATE, DECAY, DROPOUT = 40, 6e-3, 0.05, 0.1
POORER_SHARE = 0.3  # of the batches


class Example(NamedTuple):
    tree: Tree
    parsed: Sentence
    wanted: Sentence


class Batch(NamedTuple):
    features: list[Tensor]
    arcs: Tensor  # the wanted ones that are among the candidates
    relations: Tensor  # of those arcs. A root's is not learned


class Network(nn.Module):
    def __init__(self, relations: int) -> None:
        super().__init__()
        self.words = nn.EmbeddingBag(features.WORD_ROWS, WORD_WIDTH, mode="sum")
        self.arcs = nn.EmbeddingBag(features.ARC_ROWS, ARC_WIDTH, mode="sum")
        self.ends = nn.Linear(WORD_WIDTH, 2 * ARC_WIDTH, bias=False)
        self.score = nn.Linear(ARC_WIDTH, 1, bias=False)
        self.labels = nn.Linear(ARC_WIDTH, relations)
        nn.init.normal_(self.words.weight, std=0.03)
        nn.init.normal_(self.arcs.weight, std=0.1)

    def forward(self, batch: Batch) -> Tensor:
        """The cross-entropy of the heads and of the relations."""
        of_words, words, heads, of_arcs, _ = batch.features
        vectors = nn.functional.dropout(self.words(of_words).relu(), DROPOUT)
        as_dependents, as_heads = self.ends(vectors).chunk(2, dim=1)
        ends = as_dependents.index_select(0, words) + as_heads.index_select(0, heads)
        vectors = (ends + self.arcs(of_arcs)).relu()
        scores = self.score(vectors)[:, 0]
        totals = torch.zeros(len(of_words)).index_add(0, words, scores.exp()).log()
        loss = (totals[words[batch.arcs]] - scores[batch.arcs]).sum()
        labels = self.labels(vectors.index_select(0, batch.arcs))
        return loss + nn.functional.cross_entropy(
            labels, batch.relations, ignore_index=-1, reduction="sum"
        )


def sentences_in(path: Path) -> Iterator[Sentence]:
    if not path.is_dir():
        yield from read_dependencies([path])
    for file in sorted(path.glob("*.jsonl")):
        for row in srsly.read_jsonl(file):
            columns = zip(*map(row.get, ("words", "heads", "deps", "tags", "lemmas")), strict=True)
            yield [Word(*fields)._replace(lemma=lemma) for *fields, lemma in columns]


def examples_of(nlp: Language, sentences: Sequence[Sentence]) -> Iterator[Example]:
    docs = (doc_from_sentences(nlp.vocab, [[word.text for word in one]]) for one in sentences)
    for wanted, doc in zip(sentences, nlp.pipe(docs), strict=True):
        yield Example(doc[:]._.tree, sentence_of(list(doc)), wanted)


def commonest(names: Iterable[str], most: int) -> list[str]:
    return [name for name, count in Counter(names).most_common(most) if count > 2]


def vocabularies_of(examples: Sequence[Example]) -> dict[str, list[str]]:
    words = [word for one in examples for word in one.parsed]
    spellings = {text: features.spelling(text) for text in {word.text for word in words}}
    nodes = (node for one in examples for node in one.tree.subtrees())
    found = {
        "words": (spellings[word.text][0] for word in words),
        "shapes": (spellings[word.text][1] for word in words),
        "tags": (word.tag for word in words),
        "relations": (word.relation for word in words),
        "labels": (features.label_name(*entry_of(node)) for node in nodes),
    }
    return {kind: commonest(found[kind], size) for kind, size in features.SIZES.items()}


def is_sound(key: str, lemma: str) -> bool:
    """spaCy's rules also make *singe* of *singing* and *taxis* of *taxes*. We do not copy those."""
    tag = key.partition(" ")[0]
    if tag in ("VBD", "VBG", "VBN") or (tag == "NNS" and lemma.endswith("s")):
        return False
    return lemma == "I" or not any(map(str.isalpha, lemma)) or (lemma.islower() and is_word(lemma))


def lemma_exceptions(examples: Sequence[Example]) -> dict[str, str]:
    """The words whose lemma is nearly always the same, and not the one that the rule gives."""
    seen, missed = defaultdict[str, Counter[str]](Counter), Counter[str]()
    for one in examples:
        for own, (text, _, _, tag, _, _, lemma) in zip(one.parsed, one.wanted, strict=True):
            if own.tag == tag and not tag.startswith("NNP"):
                seen[key := lemma_key(text, tag)][lemma] += 1
                missed[key] += [lemma] != usual_spacy_lemmas([text], [tag], [own.lemma])
    best = {key: seen[key].most_common(1)[0] for key, count in missed.items() if count > 1}
    return {
        key: lemma
        for key, (lemma, count) in sorted(best.items())
        if count > seen[key].total() - missed[key] and is_sound(key, lemma)
    }


def batches_of(
    examples: Sequence[Example], extract: Extractor, relations: dict[str, int], scheme: str
) -> list[Batch]:
    """The sentences with their analyses, and with poorer ones: no trees, or only bare ones."""
    lengths = np.array([len(one.parsed) for one in examples], np.int32)
    firsts = offsets_of(lengths)[:-1].repeat(lengths)
    parsed = [word for one in examples for word in one.parsed]
    wanted = [word for one in examples for word in one.wanted]
    source = Source(
        [word.text for word in parsed],
        lengths,
        named([word.tag for word in parsed]),
        Trees.of(one.tree for one in examples),
        np.array([word.head for word in parsed], np.int32) + firsts,
        named([word.relation for word in parsed]),
    )
    heads = np.array([word.head for word in wanted]) + firsts
    labels = np.array([relations.get(word.relation, -1) for word in wanted])
    poorer = source._replace(trees=None)
    if scheme == "ud":
        source = source._replace(heads=None)
        poorer = source._replace(trees=Trees.of(bare(one.tree) or one.tree for one in examples))
    batches = []
    for found in map(extract, (source, poorer)):
        arcs = np.flatnonzero(found.heads == heads[found.words])
        tensors = list(map(torch.tensor, found))
        batches.append(Batch(tensors, torch.tensor(arcs), torch.tensor(labels[found.words[arcs]])))
    return batches


def in_bytes(table: Floats) -> tuple[Any, float]:
    step = float(np.abs(table).max()) / 127
    return np.rint(table / step).astype(np.int8), step


def train(examples: list[Example], scheme: str, epochs: int) -> dict[str, Any]:
    random = Random(0)
    torch.manual_seed(0)
    if scheme == "ud":  # only arcs that agree with the tree, so that it learns to follow trees
        examples = [one for one in examples if not split_phrases(one.tree, one.wanted)]
    examples = random.sample(examples, len(examples))
    vocabularies = vocabularies_of(examples)
    names = {word.relation for one in examples for word in one.wanted} - {ROOT_RELATION}
    extract, relations = Extractor(scheme, vocabularies), numbered(sorted(names))
    batches = [
        batches_of(examples[first : first + BATCH_SENTENCES], extract, relations, scheme)
        for first in range(0, len(examples), BATCH_SENTENCES)
    ]
    network = Network(len(relations))
    adam = torch.optim.AdamW(network.parameters(), RATE, (0.9, 0.99), 1e-6, DECAY, fused=True)
    schedule = torch.optim.lr_scheduler.LinearLR(adam, 1, 0, epochs * len(batches))
    for _ in range(epochs):
        for choices in random.sample(batches, len(batches)):
            adam.zero_grad()
            network(choices[random.random() < POORER_SHARE]).backward()
            adam.step()
            schedule.step()
    weights = {name: tensor.numpy() for name, tensor in network.state_dict().items()}
    return {
        "scheme": scheme,
        "vocabularies": vocabularies,
        "relations": list(relations),
        **{name: in_bytes(weights[f"{name}.weight"]) for name in ("words", "arcs")},
        **{name: weights[f"{name}.weight"] for name in ("ends", "labels")},
        "score": weights["score.weight"][0],
        "label_biases": weights["labels.bias"],
        "lemmas": lemma_exceptions(examples) if scheme == "spacy" else {},
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scheme", choices=features.SCHEMES)
    parser.add_argument("data", type=Path, nargs="+", help="labelled folders, or CoNLL-U files")
    parser.add_argument(
        "--model", default="fast", help="the pipeline whose analyses it learns from"
    )
    parser.add_argument("--epochs", type=int, default=6)
    parser.add_argument("-o", "--output", type=Path, required=True, help="a folder")
    options = parser.parse_args()
    sentences = [sentence for path in options.data for sentence in sentences_in(path)]
    examples = list(examples_of(load(options.model, scheme="ud"), sentences))
    state = train(examples, options.scheme, options.epochs)
    options.output.mkdir(parents=True, exist_ok=True)
    (options.output / options.scheme).write_bytes(model_files.pack(state))


if __name__ == "__main__":
    main()
