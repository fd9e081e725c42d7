"""Stored or corrected trees as Docs, so that `parse` writes them without parsing them again."""

import zlib
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from spacy.attrs import DEP, HEAD, LEMMA, MORPH, POS
from spacy.language import Language
from spacy.tokens import Doc, DocBin

from ..doc import storage
from ..doc.from_trees import annotate_from_trees, assign_tree
from ..doc.heads import doc_of
from ..doc.records import SCHEME, store_tree
from ..doc.schemes import scheme_of
from ..loading import pipes_of
from ..treebank.conllu import NO_RELATION, Sentence
from ..treebank.tree import Tree, bare

# The pipes that set these add to a tree, or feed those that do. Any other would replace its work.
_ADDITIONS = frozenset({"doc.tensor", "doc._.trf_data", "doc.ents", "token._.roles"})
_COLUMNS = [HEAD, DEP, POS, MORPH, LEMMA]


class StoredSentence(NamedTuple):
    tree: str
    spaces: list[bool]
    columns: Sentence | None  # its dependencies and lemmas, if its file has them
    entities: list[str] | None  # a tag such as `B-PERSON` or `O` for each word


def checksums(tree: Tree, words: Sentence) -> list[str]:
    """Of the brackets and of the arcs. They show which of the two was corrected in a file."""
    arcs = " ".join([f"{word.head} {word.relation or NO_RELATION}" for word in words])
    parts = str(bare(tree)), arcs
    return [f"{zlib.crc32(part.encode('utf-8', 'surrogatepass')):08x}" for part in parts]


def restored(nlp: Language, stored: Sequence[StoredSentence | bytes]) -> Iterator[Doc]:
    """Bytes are a DocBin of one Doc. What a file lacks comes from its trees, or from `nlp`."""
    scheme = next((parser.scheme for parser in pipes_of(nlp, "cluster_parser")), "ud")
    docs = (
        _saved_doc(nlp, one, scheme) if isinstance(one, bytes) else _sentence(nlp, one, scheme)
        for one in stored
    )
    idle = [
        name for name in nlp.pipe_names if _ADDITIONS.isdisjoint(nlp.get_pipe_meta(name).assigns)
    ]
    return nlp.pipe(docs, disable=idle)


def _is_usable(nlp: Language, doc: Doc, scheme: str) -> bool:
    """Whether its dependencies can stay. Only English ones can be made from a tree."""
    return nlp.lang != "en" or (doc.has_annotation("DEP") and scheme_of(doc) == scheme)


def _saved_doc(nlp: Language, data: bytes, scheme: str) -> Doc:
    [doc] = DocBin(store_user_data=True).from_bytes(data).get_docs(nlp.vocab)
    if not _is_usable(nlp, doc, scheme):
        storage.replace(doc, {SCHEME: []})
        annotate_from_trees(doc, scheme)
    return doc


def _sentence(nlp: Language, stored: StoredSentence, scheme: str) -> Doc:
    tree = Tree.from_string(stored.tree)
    starts: list[bool | int | None] = [i == 0 for i in range(len(stored.spaces))]
    doc = Doc(nlp.vocab, tree.words(), stored.spaces, sent_starts=starts, ents=stored.entities)
    if nlp.lang == "en":
        store_tree(doc[:], tree)
        annotate_from_trees(doc, scheme)
    else:
        assign_tree(doc[:], tree)
    if stored.columns and _is_usable(nlp, given := doc_of(nlp.vocab, [stored.columns]), scheme):
        values: Any = given.to_array(_COLUMNS)
        doc.from_array(_COLUMNS, values)
    return doc
