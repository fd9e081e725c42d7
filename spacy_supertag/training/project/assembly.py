"""The steps `perceptron` and `assemble`: a pipeline's parts beside its network, and the whole."""

import random
from collections.abc import Sequence
from pathlib import Path

from spacy.language import Language
from spacy.vectors import Vectors
from tqdm import trange

from ...dependency.model import TOP_WORDS, DependencyModel
from ...dependency.parser import Design
from ...errors import ModelError
from ...files import model_files
from ...loading import load, pipes_of
from ...treebank.conllu import Sentence

_EPOCHS, _LONGEST = 6, 400
_ARC_WEIGHT, _TAG_WEIGHT = 0.012, 0.2  # beside a network that learned from the same treebank


def train_perceptron(
    sentences: Sequence[Sentence], clusters: dict[str, str], crossing: bool
) -> DependencyModel:
    """The second-order parser of Koo, Carreras and Collins (2008)."""
    design = Design(projective=not crossing, arc_weight=_ARC_WEIGHT, tag_weight=_TAG_WEIGHT)
    model = DependencyModel.start(sentences, design, clusters, TOP_WORDS)
    short = [sentence for sentence in sentences if len(sentence) <= _LONGEST]
    for epoch in trange(_EPOCHS, unit=" passes", disable=None):
        model.learn(random.Random(epoch).sample(short, len(short)))
    return model


def assemble(network: str, words: str, perceptron: Path | None) -> Language:
    """The tokenizer and the splitter of `words`, and then the components of `network`."""
    nlp, trained = load(words), load(network)
    trained.vocab.vectors = Vectors()  # the encoder has its own copy
    for name in trained.pipe_names:
        nlp.add_pipe(name, source=trained)
    for parser in pipes_of(nlp, "cluster_parser") if perceptron else ():
        linear = model_files.read(Path(str(perceptron)))
        if DependencyModel.from_state(linear).labels != parser.dependency_model.labels:
            raise ModelError(f"{perceptron} and {network} learned different labels.")
        parser.from_bytes(model_files.pack(model_files.unpack(parser.to_bytes(), network) | linear))
    nlp.meta["requirements"] = ["spacy-supertag"]
    return nlp
