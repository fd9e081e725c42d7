"""Which senses a word may have, and which numbered roles each sense has."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from spacy.strings import hash_string  # type: ignore[attr-defined]

from ...treebank.propbank_frames import Roleset
from ...treebank.spelling import Hashes
from ...util.arrays import Ints, numbered, offsets_of

NO_SENSE, UNLISTED = range(2)  # the second is that of a predicate that the lexicon lacks
NUMBERS = 6  # ARG0 to ARG5
OTHER, VERB, NOUN, ADJECTIVE = range(4)

_CLASSES = {"v": VERB, "n": NOUN, "j": ADJECTIVE}
_NUMBERED = re.compile(r"ARG([0-5])")
_LEAST_KIND_COUNT = 30


def hashed(texts: Iterable[str]) -> Hashes:
    """The lower half of spaCy's hashes, so that a Doc's lemmas need no look-up."""
    return np.array([hash_string(text) for text in texts], np.uint64).astype(np.uint32)


def class_of(tag: str) -> int:
    return {"VB": VERB, "NN": NOUN, "JJ": ADJECTIVE}.get(tag[:2], OTHER) * ("NNP" not in tag)


def number_of(label: str) -> int | None:
    """1 for `ARG1`, `R-ARG1` and `C-ARG1`."""
    return int(found[1]) if (found := _NUMBERED.search(label)) else None


@dataclass
class Lexicon:
    """An entry is a lemma in one word class, and its options are its senses, after `NO_SENSE`."""

    senses: list[str]
    descriptions: list[str]  # of each sense's numbered roles, with tabs between
    kinds: NDArray[np.uint8]  # (senses, NUMBERS, 2): each role's function and VerbNet role, or 0
    keys: Hashes  # of the entries, in order. The first entry is for any other word
    offsets: Ints  # where each entry's options start
    options: Ints
    particles: Hashes  # for each option, the word that must follow, as in `give up`, or 0

    @classmethod
    def of(cls, rolesets: Sequence[Roleset], seen: Iterable[tuple[int, int, str]]) -> "Lexicon":
        """`seen` has the lemma's hash, the word class and the sense of each training predicate."""
        seen = sorted(set(seen))
        ids = numbered(["", "?", *(one.name for one in rolesets), *(name for *_, name in seen)])
        entries: dict[int, dict[int, int]] = defaultdict(lambda: {NO_SENSE: 0})
        entries[0][UNLISTED] = 0
        for name, aliases, _ in rolesets:
            for alias, kind in aliases:
                lemma, particle = hashed([*alias.split("_"), ""][:2]).tolist()
                if kind in _CLASSES:
                    own = entries[lemma ^ _CLASSES[kind]]
                    own[ids[name]] = particle * ("_" in alias and own.get(ids[name]) != 0)
        for lemma, word_class, name in seen:
            entries[lemma ^ word_class].setdefault(ids[name], 0)
        ordered = [entries[key] for key in sorted(entries)]
        return cls(
            list(ids),
            *_roles(rolesets, ids),
            np.array(sorted(entries), np.uint32),
            offsets_of(np.array(list(map(len, ordered)), np.int32)),
            np.array([sense for own in ordered for sense in own], np.int32),
            np.array([particle for own in ordered for particle in own.values()], np.uint32),
        )

    @cached_property
    def ids(self) -> dict[str, int]:
        return numbered(self.senses)

    def option(self, entry: int, sense: str) -> int:
        """The place of a sense among an entry's options, or -1."""
        own = self.options[self.offsets[entry] : self.offsets[entry + 1]].tolist()
        wanted = self.ids.get(sense, UNLISTED) if entry else UNLISTED
        return own.index(wanted) if wanted in own else -1


def _roles(rolesets: Sequence[Roleset], ids: dict[str, int]) -> tuple[list[str], NDArray[np.uint8]]:
    """Kind 1 is for rare and unknown ones. A sense without a frame has every role's usual kind."""
    entries = [role for one in rolesets for role in one.roles.values()]
    counts = Counter(kind for role in entries for kind in (role.function, role.theta) if kind)
    common = [kind for kind, count in counts.most_common(200) if count >= _LEAST_KIND_COUNT]
    numbers = {kind: number for number, kind in enumerate(common, 2)}
    descriptions, kinds = [""] * len(ids), np.ones((len(ids), NUMBERS, 2), np.uint8)
    for name, _, roles in rolesets:
        own = [roles.get(f"ARG{number}") for number in range(NUMBERS)]
        descriptions[ids[name]] = "\t".join(role.description if role else "" for role in own)
        kinds[ids[name]] = [[numbers.get(k, 1) for k in one[1:]] if one else [0, 0] for one in own]
    if rolesets:
        kinds[[not one for one in descriptions]] = np.apply_along_axis(_commonest, 0, kinds)
    return descriptions, kinds


def _commonest(kinds: NDArray[np.uint8]) -> int:
    return int(np.bincount(kinds, minlength=2)[1:].argmax()) + 1
