"""Scoring all that a pipeline makes of a treebank's raw text, its words and sentences included."""

import io
from itertools import chain, islice
from typing import Any

from ..errors import InputError
from ..evaluation.conll2018 import conll2018_scores
from ..files.reading import OnError, read_lines
from ..loading import load_for_heads
from ..treebank.conllu import is_conllu
from ..treebank.files import data_files
from ..treebank.paragraphs import Written, paragraphs_of
from .evaluation import is_pipeline
from .parallel import Workers
from .readers.texts import Corpus
from .writers.formats import FORMATS, write_parses

_HEAD_LINES = 200


def _read(path: str, encoding: str | None, on_error: OnError) -> list[list[Written]]:
    paragraphs: list[list[Written]] = []
    for file in data_files(path):
        lines = read_lines(file, encoding)
        head = list(islice(lines, _HEAD_LINES))
        if head and not is_conllu(head, file):
            raise InputError(file, None, "--raw takes CoNLL-U, since only that records its text.")
        paragraphs += paragraphs_of(chain(head, lines), file, on_error)
    if not paragraphs:
        raise InputError(path, None, "there are no sentences in it.")
    return paragraphs


def _parse(model: str | None, gold: list[list[Written]]) -> list[list[Written]]:
    """What `parse --format conllu` prints for the text, with a blank line after each paragraph."""
    text = "\n\n".join(" ".join(sentence.text for sentence in own) for own in gold)
    passages, out = Corpus(text=text, input_format="text").passages(), io.BytesIO()
    write_parses(passages, out, model, FORMATS["conllu"], Workers(), load_for_heads(model))
    return list(paragraphs_of(out.getvalue().decode().split("\n"), "the parse"))


def evaluate_raw(
    gold_path: str,
    model: str | None,
    predicted: str | None,
    against: str | None,
    encoding: str | None,
    on_error: OnError,
) -> dict[str, Any]:
    gold = _read(gold_path, encoding, on_error)

    def score(name: str | None, is_file: bool) -> dict[str, Any]:
        parses = _read(str(name), encoding, on_error) if is_file else _parse(name, gold)
        try:
            return {"conll2018": conll2018_scores([*chain(*gold)], [*chain(*parses)])}
        except ValueError as error:
            raise InputError(str(name) if is_file else "the parse", None, f"{error}.") from None

    scores = score(model, False) if predicted is None else score(predicted, True)
    if against is not None:
        scores["against"] = score(against, not is_pipeline(against))
    return scores
