"""`spacy-supertag step`: a function for each step, from its files to its output."""

from pathlib import Path
from typing import Any

from spacy.language import Language

from ...clusters.paths import read_clusters
from ...corpus.parallel import Workers
from ...corpus.treebanks import (
    read_clean_trees,
    read_treebank,
    write_training_data,
)
from ...files import model_files
from ...files.writing import check_replaceable, replace_file
from ...loading import load, load_any_parser, parser_of
from ...treebank.tree import Tree
from .. import calibration, clustering
from ..adaptation import forgetting, labelled
from ..work import save_pipeline, tell
from . import assembly, cotraining, training
from . import text as raw
from .treebank import Treebank
from .words import learn_words

_LEAST_COUNT = 3  # of a word with a cluster
_SMALL_TEXT = 100_000  # bytes. In less, every word gets one
_FEWEST_TO_CALIBRATE = 100


def _save(nlp: Language, output: Path) -> None:
    check_replaceable(output, overwrite=True)
    save_pipeline(nlp, output)


def words(treebank: list[str], language: str, output: Path) -> None:
    _save(learn_words(Treebank.read(treebank), language), output)


def sentences(text: Path, model: str, workers: Workers, output: Path) -> None:
    raw.write_sentences(text, model, workers, output)


def vectors(sentences: Path, language: str, output: Path) -> None:
    _save(raw.vectors_of(sentences, language), output)


def clusters(sentences: Path, count: int, workers: Workers, output: Path) -> None:
    least = _LEAST_COUNT if sentences.stat().st_size > _SMALL_TEXT else 1
    with replace_file(output) as out:
        clustering.cluster(raw.read_sentences(sentences), out, "xx", count, least, workers.jobs)


def perceptron(treebank: list[str], clusters: str | None, crossing: bool, output: Path) -> None:
    paths = read_clusters(clusters) if clusters else {}
    sentences = [one for one in read_treebank(treebank) if not isinstance(one, Tree)]
    model = assembly.train_perceptron(sentences, paths, crossing)
    with replace_file(output) as stream:
        stream.write(model_files.pack(model.to_state()))


def train(config: Path, overrides: dict[str, Any], output: Path) -> None:
    training.train_network(config, overrides, output)


def assemble(network: str, splitter: str, perceptron: Path | None, output: Path) -> None:
    _save(assembly.assemble(network, splitter, perceptron), output)


def label(sentences: Path, model: str, words: int, workers: Workers, output: Path) -> None:
    found = cotraining.label(list(raw.read_sentences(sentences)), model, words, workers)
    tell(f"Wrote {write_training_data(found, output, 1):,} model-labelled sentences.")


def fine_tune(treebank: list[str], model: str, output: Path) -> None:
    nlp = load_any_parser(model)
    labelled.fine_tune(nlp, load(model), list(read_treebank(treebank)))
    _save(nlp, output)


def forgotten(model: str, base: str) -> None:
    print(forgetting.report(load(base), load(model)))


def calibrate(treebank: list[str], model: str, output: Path) -> None:
    nlp, trees = load(model), list(read_clean_trees(treebank))
    if (parser := parser_of(nlp)) and len(trees) >= _FEWEST_TO_CALIBRATE:
        # A copy does the parsing, and collects its strings.
        parser.pcfg.calibration = calibration.fitted(calibration.judge(load(model), trees))
    elif parser:
        tell(f"The confidences stay as they are: fitting takes {_FEWEST_TO_CALIBRATE} trees.")
    _save(nlp, output)
