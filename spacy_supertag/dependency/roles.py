"""Choosing relations so that no word has two subjects or two objects."""

from collections.abc import Sequence

import numpy as np

from ..util.arrays import Ints

_ANY_NUMBER, _SUBJECT, _OBJECT = range(3)
_ROLES = {
    **dict.fromkeys(["nsubj", "csubj", "nsubjpass", "csubjpass"], _SUBJECT),
    **dict.fromkeys(["obj", "dobj"], _OBJECT),
}


def unique_roles(relations: Sequence[str]) -> Ints:
    """The role that each relation fills, or 0.

    An outer subject fills none: in "The problem is that he left", both depend on "left".
    """
    roles = (_ROLES.get(name.partition(":")[0], 0) * (":outer" not in name) for name in relations)
    return np.fromiter(roles, np.int32, len(relations))
