"""Treebanks as Docs."""

from collections.abc import Iterable, Iterator, Sequence

from spacy.tokens import Doc
from spacy.vocab import Vocab

from .._reading import OnError, Source
from ..doc import records, tags
from ..treebank.cleaning import clean
from ..treebank.files import read_trees
from ..treebank.tree import Tree


def read_clean_trees(
    sources: Iterable[Source], encoding: str | None = None, on_error: OnError = None
) -> Iterator[Tree]:
    for source in sources:
        yield from filter(None, map(clean, read_trees(source, encoding=encoding, on_error=on_error)))


def doc_from_sentences(vocab: Vocab, sentences: Sequence[Sequence[str]]) -> Doc:
    """Without `spaces`, so that spaCy's corpus reader keeps the words as they are."""
    starts: list[bool | int | None] = [i == 0 for words in sentences for i in range(len(words))]
    return Doc(vocab, [word for words in sentences for word in words], sent_starts=starts)


def gold_doc(vocab: Vocab, trees: Sequence[Tree]) -> Doc:
    doc = doc_from_sentences(vocab, [tree.words() for tree in trees])
    for sentence, tree in zip(doc.sents, trees, strict=True):
        records.store_tree(sentence, tree)
        for token, leaf in zip(sentence, tree.leaves(), strict=True):
            token.tag_ = leaf.label
            token.pos = tags.tag_and_pos(tags.supertag(token) or leaf.label, token.text)[1]
    return doc
