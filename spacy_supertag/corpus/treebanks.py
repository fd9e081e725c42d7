"""Treebanks as Docs."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, groupby, islice
from pathlib import Path
from typing import Any

from spacy.tokens import Doc, DocBin
from spacy.vocab import Vocab
from tqdm import tqdm

from ..components.adapters import tagging
from ..doc import heads, records
from ..doc.batch import Batch, doc_from_sentences
from ..errors import InputError
from ..files.folders import data_files
from ..files.reading import OnError, Source, open_binary, plain_suffix
from ..files.writing import open_output
from ..treebank.cleaning import clean
from ..treebank.conllu import Sentence
from ..treebank.dependencies import dependencies_of
from ..treebank.files import read_analyses
from ..treebank.frames import supertags
from ..treebank.labels import are_penn_tags
from ..treebank.tree import Tree

_TREES_TO_TELL = 20  # whose labels a treebank has


def read_treebank(
    sources: Iterable[Source], encoding: str | None = None, on_error: OnError = None
) -> Iterator[Tree | Sentence]:
    """The clean trees and the dependency sentences of files, folders and `.spacy` files."""
    for file in (file for source in sources for file in data_files(source)):
        is_saved = plain_suffix(file) == ".spacy"
        found = _saved(Path(file)) if is_saved else read_analyses(file, encoding, on_error)
        yield from filter(None, (clean(one) if isinstance(one, Tree) else one for one in found))


def words_of(gold: Tree | Sentence) -> list[str]:
    return gold.words() if isinstance(gold, Tree) else [word.text for word in gold]


def read_clean_trees(sources: Iterable[Source]) -> Iterator[Tree]:
    return (one for one in read_treebank(sources) if isinstance(one, Tree))


def read_dependencies(
    sources: Iterable[Source], encoding: str | None = None, on_error: OnError = None
) -> Iterator[Sentence]:
    """A bracketed tree gives its Yamada-Matsumoto heads."""
    for source in sources:
        found = read_treebank([source], encoding, on_error)
        first = list(islice(found, _TREES_TO_TELL))
        tags = [leaf.label for one in first if isinstance(one, Tree) for leaf in one.leaves()]
        if tags and not are_penn_tags(tags):
            cause = "the head rules are for the Penn Treebank's labels, and these are others."
            raise InputError(source, None, cause)
        for one in chain(first, found):
            yield dependencies_of(one) if isinstance(one, Tree) else one


def _saved(path: Path) -> Iterator[Tree | Sentence]:
    with open_binary(path) as stream:
        data = stream.read()
    try:
        docs = DocBin(store_user_data=True).from_bytes(data)
    except ValueError:
        raise InputError(path, None, "this is truncated, or is no DocBin.") from None
    for doc in docs.get_docs(Vocab()):
        yield from records.trees_of(doc) or filter(heads.is_whole, heads.sentences_of(Batch([doc])))


def gold_doc(vocab: Vocab, trees: Sequence[Tree]) -> Doc:
    doc = doc_from_sentences(vocab, [tree.words() for tree in trees])
    batch, found = Batch([doc]), [supertag for tree in trees for supertag in supertags(tree)]
    if len(batch) != len(found):
        raise ValueError("A tree has a word that is only space.")
    batch.store_trees(list(map(str, trees)))
    batch.store(records.SUPERTAG, found)
    tagging.write_plain_tags(batch, found, None)
    batch.drop(records.GUESSES)  # gold tags are no guesses
    return doc


def gold_docs(vocab: Vocab, treebank: Iterable[Tree | Sentence], size: int) -> Iterator[Doc]:
    """Each has up to `size` sentences, of one kind."""
    for are_trees, remaining in groupby(treebank, lambda one: isinstance(one, Tree)):
        make: Any = gold_doc if are_trees else heads.doc_of
        while group := list(islice(remaining, size)):
            yield make(vocab, group)


def write_training_data(
    treebank: Iterable[Tree | Sentence], path: Source, sentences_per_doc: int
) -> int:
    """Write a `.spacy` file, and return the number of sentences in it."""
    docs, count = DocBin(store_user_data=True), 0
    progress = tqdm(treebank, unit=" sentences", delay=2, disable=None)
    for doc in gold_docs(Vocab(), progress, sentences_per_doc):
        docs.add(doc)
        count += sum(1 for _ in doc.sents)
    with open_output(path) as stream:
        stream.write(docs.to_bytes())
    return count
