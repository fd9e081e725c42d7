"""Choosing relations so that no word has two subjects or two objects."""

from collections.abc import Sequence

import numpy as np

from ..util.arrays import Floats, Ints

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


def best_relations(scores: Floats, heads: Ints, roles: Ints) -> Ints:
    """Each word's best relation by its row of log scores, unless a sibling has more need of it."""
    best = scores.argmax(axis=1).astype(np.int32)
    claimants: dict[tuple[int, int], list[int]] = {}
    chosen = roles[best].nonzero()[0]
    claims = zip(chosen.tolist(), heads[chosen].tolist(), roles[best[chosen]].tolist(), strict=True)
    for word, head, role in claims:
        if word != head:
            claimants.setdefault((head, role), []).append(word)
    for (head, _), words in list(claimants.items()):
        if len(words) > 1 and not roles.all():
            others = np.where(roles == _ANY_NUMBER, scores[words], -np.inf).max(axis=1)
            words.pop(int(np.argmax(scores[words, best[words]] - others)))
            for word in words:
                taken = [role for role in (_SUBJECT, _OBJECT) if (head, role) in claimants]
                best[word] = np.where(np.isin(roles, taken), -np.inf, scores[word]).argmax()
                if role := int(roles[best[word]]):
                    claimants[head, role] = [word]
    return best
