"""Treebanks as Docs."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path

from spacy.tokens import Doc, DocBin
from spacy.vocab import Vocab
from tqdm import tqdm

from .._errors import InputError
from .._reading import OnError, Source
from .._writing import replace_file
from ..doc import records, tagging
from ..doc.batch import Batch
from ..treebank.cleaning import clean
from ..treebank.files import data_files, read_trees
from ..treebank.tree import Tree


def read_clean_trees(
    sources: Iterable[Source], encoding: str | None = None, on_error: OnError = None
) -> Iterator[Tree]:
    """The trees with words in treebank files, folders and `.spacy` files."""
    for file in (file for source in sources for file in data_files(source)):
        if Path(file).suffix == ".spacy":
            trees = _saved_trees(Path(file))
        else:
            trees = read_trees(file, encoding=encoding, on_error=on_error)
        yield from filter(None, map(clean, trees))


def _saved_trees(path: Path) -> Iterator[Tree]:
    try:
        docs = DocBin(store_user_data=True).from_disk(path)
    except ValueError:
        raise InputError(path, None, "this is truncated, or is no DocBin.") from None
    for doc in docs.get_docs(Vocab()):
        yield from records.trees_of(doc)


def doc_from_sentences(vocab: Vocab, sentences: Sequence[Sequence[str]]) -> Doc:
    """Without `spaces`, so that spaCy's corpus reader keeps the words as they are."""
    starts: list[bool | int | None] = [i == 0 for words in sentences for i in range(len(words))]
    return Doc(vocab, [word for words in sentences for word in words], sent_starts=starts)


def gold_doc(vocab: Vocab, trees: Sequence[Tree]) -> Doc:
    doc = doc_from_sentences(vocab, [tree.words() for tree in trees])
    for sentence, tree in zip(doc.sents, trees, strict=True):
        records.store_tree(sentence, tree)
    batch = Batch([doc])
    tagging.assign(batch, batch.stored(records.SUPERTAG), tagging.free_tags(batch, overwrite=True))
    return doc


def write_training_data(trees: Iterable[Tree], path: Source, sentences_per_doc: int) -> int:
    """Write a `.spacy` file, and return the number of sentences in it."""
    vocab, docs, count = Vocab(), DocBin(store_user_data=True), 0
    remaining = iter(tqdm(trees, unit=" trees", delay=2, disable=None))
    while group := list(islice(remaining, sentences_per_doc)):
        docs.add(gold_doc(vocab, group))
        count += len(group)
    if not count:
        raise InputError(path, None, "not written, because the input has no trees.")
    with replace_file(path) as stream:
        stream.write(docs.to_bytes())
    return count
