"""Writing `tag_`, `pos_` and the supertags of a batch, around those that are already set."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from spacy.attrs import POS, TAG
from spacy.parts_of_speech import IDS
from spacy.strings import get_string_id

from spacy_supertag.doc.batch import Batch
from spacy_supertag.doc.records import CANDIDATES, GUESSES, SUPERTAG
from spacy_supertag.engine import Candidates, Column, pos
from spacy_supertag.engine.inventory import Inventory
from spacy_supertag.treebank.frames import split_supertag
from spacy_supertag.treebank.labels import are_penn_tags

Kept: TypeAlias = NDArray[np.bool_] | None  # for each word, whether its tag and its pos must stay

_SPACE_TAG = "_SP"
_POS_IDS = np.array([IDS[name] for name in pos.NAMES], np.uint64)


def kept(batch: Batch, overwrite: bool, corrects_tags: bool = True) -> Kept:
    """What others have set, or changed since we guessed it. None if there is nothing.

    Without `corrects_tags`, our own tags stay too, since a tree or a supertag rests on them.
    """
    if overwrite or not batch.has_tags:
        return None
    tags, parts = batch.words(TAG), batch.words(POS)
    found = np.column_stack([tags != 0, parts != 0])
    guesses = np.array([one or 0 for one in batch.stored(GUESSES)], np.uint64)
    found[:, 1] &= guesses >> 1 != parts
    if corrects_tags and (guesses & 1).any():
        supertags = batch.stored(SUPERTAG)
        ids = {one: get_string_id(split_supertag(one or "")[0]) for one in set(supertags)}
        ours = np.array(list(map(ids.__getitem__, supertags)), np.uint64)
        found[:, 0] &= (guesses & 1 == 0) | (ours != tags)
    return found if found.any() else None


def preset_tags(batch: Batch, stay: Kept) -> list[str] | None:
    """The tag that each word must keep, or ""."""
    return None if stay is None else batch.names(np.where(stay[:, 0], batch.words(TAG), 0))


def write_tags(batch: Batch, tags: Column, parts: Column, stay: Kept) -> None:
    """Set `tag_` and `pos_`, and note which of them are only our guesses. "" sets nothing."""
    values = np.empty((len(batch), 2), np.uint64)
    values[:, 0], values[:, 1] = batch.column_ids(*tags), _POS_IDS[parts.ids]
    guesses = values[:, 1] * 2 + 1
    if batch.has_tags:
        is_kept = values == 0 if stay is None else stay | (values == 0)
        guesses = np.where(is_kept[:, 1], 0, values[:, 1] * 2) + ~is_kept[:, 0]
        values = np.where(is_kept, np.column_stack([batch.words(TAG), batch.words(POS)]), values)
    if batch.has_spaces:
        tokens = np.column_stack([batch.tokens(TAG), batch.tokens(POS)])
        # Space tokens are tagged as in spaCy's own pipelines.
        spaces = np.append(batch.string_ids([_SPACE_TAG]), np.uint64(IDS["SPACE"]))
        tokens = np.where(tokens, tokens, spaces)
        tokens[batch.rows], values = values, tokens
    batch.set_tags(values)
    batch.store(GUESSES, guesses.tolist())


def write_supertags(batch: Batch, supertags: Column, candidates: Candidates | None) -> None:
    """Without candidates, those of an earlier analysis go, since they might disagree."""
    batch.store(SUPERTAG, supertags.strings())
    if candidates is None:
        batch.drop(CANDIDATES)
        return
    batch.store(CANDIDATES, candidates.named(supertags.names))


def write_plain_tags(batch: Batch, supertags: Sequence[str], stay: Kept) -> None:
    """Set `tag_`, and the usual `pos_`, from supertags or tags that no engine has decided."""
    inventory = Inventory(dict.fromkeys(supertags))
    ids = inventory.ids(supertags)
    parts = pos.with_exceptions(inventory.usual_pos[ids], batch.texts)
    parts *= are_penn_tags(inventory.tags)
    write_tags(batch, Column(inventory.tag_of[ids], inventory.tags), Column(parts, pos.NAMES), stay)
