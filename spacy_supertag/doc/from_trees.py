"""Making a Doc's other annotations follow its trees. No pipeline is needed."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise

from spacy.tokens import Doc, Span, Token

from ..attachment.from_trees import TreeReading, add_tree
from ..query.lemmas import lemmas_of
from ..scheme.agreement import split_phrases
from ..scheme.features import check_scheme
from ..scheme.from_trees import sentences_of
from ..scheme.words import spacy_lemmas
from ..treebank.conllu import NO_RELATION, ROOT_RELATION, Sentence
from ..treebank.dependencies import dependencies_of
from ..treebank.frames import supertags
from ..treebank.tree import Tree, unescape
from . import records, storage
from .heads import is_whole, sentence_of
from .records import ATTACHMENT, CANDIDATES, GUESSES, PARSER, SCHEME, SUPERTAG, TREE
from .schemes import scheme_of
from .storage import Record

_FOLLOWING = frozenset({TREE, PARSER, SCHEME, SUPERTAG, CANDIDATES, GUESSES, ATTACHMENT})


def annotate_from_trees(doc: Doc, scheme: str = "ud") -> None:
    """Set tags, parts of speech, lemmas, dependencies and PP attachments from the stored trees."""
    check_scheme(scheme)
    stored, trees = storage.between(doc, TREE), records.trees_of(doc)
    for record, tree, words in zip(stored, trees, _converted(trees, scheme), strict=True):
        lemmas = _lemmas(tree, words, scheme)
        tokens = _tokens(doc, record)
        for token, i in _set_arcs(tokens, words).items():
            token.tag_, token.pos_, token.lemma_ = words[i].tag, words[i].pos, lemmas[i]
        _set_attachments(doc, record, tree)
        if scheme == "spacy":
            storage.put(doc, SCHEME, record._replace(value=scheme))


def assign_tree(span: Span, tree: Tree) -> None:
    """The setter of `Span._.tree`.

    Dependencies, parts of speech, lemmas and candidates change only where the span has them. So a
    Doc that is made for training gets no guesses that would pass for gold.
    """
    doc, before = span.doc, storage.between(span.doc, TREE, span.start_char, span.end_char)
    records.store_tree(span, tree)
    record = storage.between(doc, TREE, span.start_char, span.end_char)[0]
    if before == [record]:
        return
    tree, tokens = Tree.from_string(record.value), _tokens(doc, record)
    same_words = [one for one in before if one[:2] == record[:2]]
    _set_attributes(tokens, tree, [Tree.from_string(one.value) for one in same_words])
    _set_attachments(doc, record, tree)
    _revise_guesses(doc, record, tree, tokens)
    for layer in set(storage.layers(doc)) - _FOLLOWING if before else ():
        # Roles and derivations went with the old tree, and only a model could make new ones.
        if storage.between(doc, layer, record.start, record.end):
            records.set_values(doc, layer, record._replace(value=(None,) * len(tokens)))


def _converted(trees: Sequence[Tree], scheme: str) -> list[Sentence]:
    if scheme == "malt":
        return list(map(dependencies_of, trees))
    return sentences_of(trees, scheme) if trees else []


def _lemmas(tree: Tree, words: Sentence, scheme: str) -> list[str]:
    if scheme != "spacy":
        return lemmas_of(tree)
    return spacy_lemmas([unescape(w.text) for w in words], [w.tag for w in words], lemmas_of(tree))


def _tokens(doc: Doc, record: Record) -> list[Token]:
    """The token that holds each word of a record. Several may have been merged into one."""
    span = doc.char_span(record.start, record.end, alignment_mode="expand")
    tokens = list(span or ())
    starts = [token.idx - record.start for token in tokens]
    return [tokens[bisect_right(starts, offset) - 1] for offset in record.offsets[::2]]


def _set_attributes(tokens: list[Token], tree: Tree, earlier: list[Tree]) -> None:
    """`earlier` has the tree that these words had, if they had one."""
    has_arcs, doc = any(token.has_dep() for token in tokens), tokens[0].doc
    if not has_arcs and not any(token.pos or token.lemma for token in tokens):
        for token, leaf in zip(tokens, tree.leaves(), strict=True):
            token.tag_ = leaf.category
        return
    scheme, present = scheme_of(doc), sentence_of(tokens)
    words, *old = _converted([tree, *earlier], scheme)
    if has_arcs:
        words = _corrected(present, tree, words, old[0] if old else None)
    lemmas = _lemmas(tree, words, scheme) if doc.lang_ == "en" else [w.text for w in words]
    for token, i in (_set_arcs(tokens, words) if has_arcs else _top_down(tokens, words)).items():
        is_retagged = token.tag_ != words[i].tag
        if token.pos and (is_retagged or token.dep_ != present[i].relation):
            token.pos_ = words[i].pos or token.pos_
        if is_retagged and token.tag:
            token.lemma_ = token.lemma_ and lemmas[i]
            token.set_morph(None)  # type: ignore[attr-defined]
        token.tag_ = words[i].tag


def _corrected(present: Sentence, tree: Tree, new: Sentence, old: Sentence | None) -> Sentence:
    """A parser's or an annotator's arcs are better than converted ones, so each stays unless the
    change of tree changes its conversion. If they do not fit together, all are converted."""
    if old is None:
        # A PP may be attached lower than in the tree without splitting any phrase.
        pairs = zip(present, new, strict=True)
        kept = [own.head == other.head and own.tag in ("", other.tag) for own, other in pairs]
    else:
        kept = [a[1:4] == b[1:4] for a, b in zip(old, new, strict=True)]
    merged = [
        word._replace(head=own.head, relation=own.relation) if stays else word
        for own, word, stays in zip(present, new, kept, strict=True)
    ]
    is_tree = is_whole(merged) and len(_from_root(merged)) == len(merged)
    return merged if is_tree and split_phrases(tree, merged) <= split_phrases(tree, new) else new


def _from_root(words: Sentence) -> list[int]:
    """The words that a root reaches, each after its head."""
    found, children = list[int](), [list[int]() for _ in words]
    for i, word in enumerate(words):
        (found if word.head == i else children[word.head]).append(i)
    for i in found:
        found += children[i]
    return found


def _top_down(tokens: list[Token], words: Sentence) -> dict[Token, int]:
    """Each token after its head, with the highest of its words."""
    found: dict[Token, int] = {}
    for i in _from_root(words):
        found.setdefault(tokens[i], i)
    return found


def _set_arcs(tokens: list[Token], words: Sentence) -> dict[Token, int]:
    """Set them from the root down, so that there is never a cycle. Return `_top_down`."""
    doc, order = tokens[0].doc, _top_down(tokens, words)
    top = doc[tokens[0].i : tokens[-1].i + 1].root
    arcs = {token: (tokens[words[i].head], words[i].relation) for token, i in order.items()}
    root = next(iter(order))
    arcs[root] = (root, ROOT_RELATION) if top.head == top else (top.head, top.dep_)
    for word, following in pairwise(tokens):  # spaces, and the later parts of a split word
        arcs |= dict.fromkeys(doc[word.i + 1 : following.i], (word, NO_RELATION))
    for token, (head, relation) in arcs.items():
        token.dep_ = relation
        if token.head != head:
            token.head = head
    return order


def _set_attachments(doc: Doc, record: Record, tree: Tree) -> None:
    reading, starts = TreeReading(), record.offsets[::2]
    add_tree(reading, tree, 0)
    values: list[tuple[int, tuple[int], tuple[float]] | None] = [None] * len(starts)
    for i, phrase in reading.by_preposition().items():
        values[i] = starts[phrase.object] - starts[i], (starts[phrase.head] - starts[i],), (1.0,)
    if any(values) or storage.between(doc, ATTACHMENT, record.start, record.end):
        records.set_values(doc, ATTACHMENT, record._replace(value=tuple(values)))


def _revise_guesses(doc: Doc, record: Record, tree: Tree, tokens: list[Token]) -> None:
    """A new supertag is its word's only candidate. A later parse may correct what we set here."""
    starts = [record.start + offset for offset in record.offsets[::2]]
    if storage.between(doc, CANDIDATES, record.start, record.end):
        old = [records.value_at(doc, CANDIDATES, start) for start in starts]
        pairs = zip(old, supertags(tree), strict=True)
        ranked = [own if own and own[0] == best else (best, 1.0) for own, best in pairs]
        records.set_values(doc, CANDIDATES, record._replace(value=tuple(ranked)))
    guesses = [records.value_at(doc, GUESSES, start) for start in starts]
    revised = [
        1 if guess is None else guess % 2 + 2 * token.pos * (guess > 1)
        for guess, token in zip(guesses, tokens, strict=True)
    ]
    records.set_values(doc, GUESSES, record._replace(value=tuple(revised)))
