from collections.abc import Callable

from ...util.arrays import Ints

def flat_nodes(text: str, describe: Callable[[str, str | None], tuple[int, int]]) -> Ints: ...
