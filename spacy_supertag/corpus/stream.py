"""Parsing a stream of any length in bounded memory, in one process or several."""

import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np
from spacy.attrs import SENT_START
from spacy.language import Language
from spacy.tokens import Doc, Span
from tqdm import tqdm

from ..doc import records
from ..doc.batch import doc_from_sentences
from ..errors import InputError
from ..treebank.tree import unescape
from ..words.typography import unbroken
from .parallel import Workers, map_pipeline
from .readers.located import Located
from .readers.texts import Passage
from .restoring import restored
from .resuming import Journal

Item: TypeAlias = str | list[str]  # a passage's text, or the words of one sentence
_Item = TypeVar("_Item", bound=Item | Passage)
_Out = TypeVar("_Out")

_BATCH_CHARACTERS = 30_000


class Parsed(NamedTuple):
    """A passage's Doc. `passage.text` is the Doc's text."""

    doc: Doc
    passage: Passage

    def place(self, span: Span) -> tuple[int, int]:
        """Where the span stands in the file or the record."""
        return self.passage.text.in_source(span.start_char, span.end_char)


def sentences_in(doc: Doc) -> Iterator[tuple[Span, str]]:
    """Each sentence with its tree, which is "" from a pipeline that makes only dependencies."""
    trees = records.stored_trees(doc)
    if not trees and doc.has_annotation("DEP"):
        for words in filter(None, map(records.words_of, doc.sents)):
            yield doc[words[0].i : words[-1].i + 1], ""
    for stored in trees:
        if span := doc.char_span(stored.start, stored.end, alignment_mode="expand"):
            yield span, stored.text


def single_spaced(span: Span) -> str:
    """Its text on one line. A word with a line break or a space in it is written whole."""
    text = span.text
    if unbroken(text) != text:
        text = "".join(unbroken(token.text) + token.whitespace_ for token in span)
    return " ".join(text.split())


def batches(items: Iterable[_Item], characters: int) -> Iterator[list[_Item]]:
    batch: list[_Item] = []
    size = 0
    for item in items:
        batch.append(item)
        if isinstance(item, Passage):
            size += len(item.text)
        else:
            size += len(item) if isinstance(item, str) else sum(map(len, item))
        if size >= characters:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _unparsed(nlp: Language, passage: Passage) -> Parsed:
    text = passage.text
    if passage.layout == "tokenized":
        words = [text[slice(*match.span())] for match in re.finditer(r"\S+", text.text)]
        words = [word.read_as(unescape(word.text)) for word in words]
        spaced = Located.join(part for word in words for part in (word, word[-1:].read_as(" ")))
        doc = doc_from_sentences(nlp.vocab, [[word.text for word in words]])
        return Parsed(doc, passage._replace(text=spaced))
    doc = nlp.tokenizer(text.text)
    if passage.layout == "lines":
        starts: Any = np.where(np.arange(len(doc)), -1, 1).astype(np.uint64)
        doc.from_array([SENT_START], starts)
    return Parsed(doc, passage)


def _of_text(nlp: Language, passages: list[Passage]) -> Iterator[Parsed]:
    inputs = [_unparsed(nlp, passage) for passage in passages]
    return map(Parsed, nlp.pipe(one.doc for one in inputs), (one.passage for one in inputs))


def _of_stored(nlp: Language, passages: list[Passage]) -> Iterator[Parsed]:
    return map(Parsed, restored(nlp, [passage.stored for passage in passages]), passages)


def _parse_batch(
    work: Callable[[list[Parsed]], _Out], nlp: Language, batch: list[Passage]
) -> tuple[_Out, int, list[str]]:
    """A batch's result, its number of words, and its warnings."""
    parsed: list[Parsed] = []
    with warnings.catch_warnings(record=True) as caught:
        for is_text, run in groupby(batch, lambda passage: passage.stored is None):
            parsed += (_of_text if is_text else _of_stored)(nlp, list(run))
    words = sum(len(one.doc) for one in parsed)
    return work(parsed), words, sorted({str(one.message) for one in caught})


def map_parsed(
    work: Callable[[list[Parsed]], _Out],
    passages: Iterable[Passage],
    load: Callable[[], Language],
    workers: Workers,
    nlp: Language | None = None,
    one_by_one: bool = False,
    progress: bool = True,
    journal: Journal | None = None,
) -> Iterator[_Out]:
    """`work` on each batch of parsed passages, in order. `one_by_one` answers each as it comes.

    `nlp` is what `load` gives, if that is open already. An error in reading the passages is
    raised after the results of all those before it.
    """
    errors: list[InputError] = []

    def readable() -> Iterator[Passage]:
        try:
            yield from passages
        except InputError as error:
            errors.append(error)

    tasks = batches(readable(), 1 if one_by_one else _BATCH_CHARACTERS)
    parse = partial(
        map_pipeline, partial(_parse_batch, work), load=load, workers=workers, nlp=nlp or load()
    )
    results = journal.map(parse, tasks) if journal else parse(tasks)

    def told_once() -> Iterator[_Out]:
        told: set[str] = set()
        bar = tqdm(unit=" words", unit_scale=True, delay=2, disable=None if progress else True)
        with bar, closing(results):
            for result, words, messages in results:
                for message in sorted({*messages} - told):
                    warnings.warn(message, stacklevel=1)
                told.update(messages)
                bar.update(words)
                yield result
        if errors:
            raise errors[0]

    return told_once()  # a bad model has failed by now, before anything is written
