from collections.abc import Mapping
from typing import TypeAlias

from ...treebank.spelling import Hashes
from ...util.arrays import Ints

_Described: TypeAlias = Mapping[str | tuple[str, str], tuple[int, tuple[int, ...]]]

def flat_nodes(text: str, described: _Described) -> tuple[Ints, Hashes]: ...
