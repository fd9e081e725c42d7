"""The treebanks that options name."""

from typing import Any

from ..corpus.treebanks import read_treebank
from ..errors import InputError
from ..files.reading import OnError
from ..treebank.tree import Tree


def read_trees_of(path: str | None, encoding: str | None, on_error: OnError) -> list[Tree]:
    """The clean trees of an option's treebank, which must have some if it is given."""
    found = read_treebank([] if path is None else [path], encoding, on_error)
    trees = [one for one in found if isinstance(one, Tree)]
    if path is not None and not trees:
        raise InputError(path, None, "there are no bracketed trees here.")
    return trees


def read_gold_of(path: str | None, encoding: str | None, on_error: OnError) -> list[Any]:
    """The same for trees or dependencies."""
    found = list(read_treebank([] if path is None else [path], encoding, on_error))
    if path is not None and not found:
        raise InputError(path, None, "there are no trees here.")
    return found
