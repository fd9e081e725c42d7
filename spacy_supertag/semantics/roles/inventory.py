"""All that the role labeller knows besides its weights, and gold sentences in its numbers."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...neural.labels import common_labels
from ...neural.role_scorer import Sizes
from ...neural.soft_targets import WHOLE, Records
from ...treebank.propbank import AUXILIARIES, Annotation, Proposition, joined
from ...treebank.propbank_frames import Roleset
from ...treebank.spelling import Hashes
from ...util.arrays import Ints, numbered
from ._senses import entries_of, feature_rows, possible_predicates, sense_features
from .descriptions import MODIFIERS, NUMBERED
from .lexicon import ADJECTIVE, NOUN, VERB, Lexicon, number_of
from .problems import ARGUMENT, PREDICATE, Problems
from .syntax import Syntax

_SLOT_BITS = 19
_MOST_PREDICATE_FEATURES, _MOST_ARGUMENT_FEATURES = 6000, 16000
_LEAST_MARKED = 0.05  # of a class's words. EWT marks 0.2 of its nouns, and MASC 0.005


class Gold(NamedTuple):
    """Parsed sentences of one corpus, whose words are counted through all of them."""

    syntax: Syntax
    propositions: list[Proposition]
    # The word classes in which no predicate is left unmarked.
    marked: Sequence[int] = VERB, NOUN, ADJECTIVE

    @classmethod
    def of(cls, sentences: Sequence[Annotation], syntax: Syntax, is_whole: bool = True) -> "Gold":
        """Unless the sentences' annotation `is_whole`, their other words may be predicates too."""
        gold = cls(syntax, joined(sentences))
        totals = np.bincount(syntax.classes, minlength=4)
        counts = np.bincount(syntax.classes[gold.words], minlength=4)
        marked = [kind for kind in gold.marked if counts[kind] > _LEAST_MARKED * totals[kind]]
        return gold._replace(marked=marked if is_whole else [])

    @property
    def words(self) -> Ints:
        return np.array([one.predicate for one in self.propositions], np.int32)


@dataclass
class Features:
    """The commonest features, each of which has a row of a table. Row 0 is for all others."""

    slots: Hashes

    @classmethod
    def of(cls, hashes: Sequence[Hashes], most: int) -> "Features":
        counts = np.bincount(np.concatenate([own.ravel() for own in hashes]) >> 32 - _SLOT_BITS)
        commonest = np.argsort(-counts, kind="stable")[:most]
        return cls(commonest[counts[commonest] > 1].astype(np.uint32))

    @cached_property
    def _rows(self) -> NDArray[np.uint16]:
        rows = np.zeros(2**_SLOT_BITS, np.uint16)
        rows[self.slots] = np.arange(1, len(self))
        return rows

    def __len__(self) -> int:
        return len(self.slots) + 1

    def rows(self, hashes: Hashes) -> NDArray[np.uint16]:
        return feature_rows(hashes, self._rows)


@dataclass
class RoleInventory:
    labels: list[str]  # the first is "", for no role
    lexicon: Lexicon
    of_predicates: Features
    of_arguments: Features

    @classmethod
    def of(cls, corpora: Sequence[Gold], rolesets: Sequence[Roleset] = ()) -> "RoleInventory":
        """The labels are those of the corpora whose annotation is whole."""
        seen = [
            (int(syntax.lemmas[word]), int(syntax.classes[word]), sense)
            for syntax, propositions, _ in corpora
            for word, sense, _ in propositions
            if syntax.classes[word]
        ]
        lexicon = Lexicon.of(rolesets, seen)
        whole = [gold for gold in corpora if gold.marked] or corpora
        counts = Counter(r.label for gold in whole for one in gold.propositions for r in one.roles)
        predicates, arguments, of_senses = [], list[Hashes](), sense_features(lexicon.kinds)
        for gold in corpora:
            predicates.append(gold.syntax.paths.predicates(_words(lexicon, gold))[1])
            senses = [lexicon.ids[one.sense] for one in gold.propositions]
            arguments += gold.syntax.paths.arguments(gold.words)[1], of_senses[senses]
        return cls(
            ["", *common_labels(counts)],
            lexicon,
            Features.of(predicates, _MOST_PREDICATE_FEATURES),
            Features.of(arguments, _MOST_ARGUMENT_FEATURES),
        )

    @property
    def sizes(self) -> Sizes:
        outputs = len(self.labels) + int(self.lexicon.kinds.max()) + 1
        senses = len(self.lexicon.senses)
        return Sizes(len(self.of_predicates), senses, len(self.of_arguments), outputs)

    @cached_property
    def _descriptions(self) -> dict[tuple[int, str], str]:
        return {}

    def describe(self, sense: int, label: str) -> str:
        """What a role is to a sense. A reference or a continuation has its role's description."""
        if (found := self._descriptions.get((sense, label))) is None:
            found = MODIFIERS.get(label.removeprefix("R-").removeprefix("C-"), "")
            if (number := number_of(label)) is not None:
                own = self.lexicon.descriptions[sense]
                found = (own and own.split("\t")[number]) or NUMBERED[number]
            self._descriptions[sense, label] = found
        return found

    def predicates(self, syntax: Syntax, words: Ints | None = None) -> Records:
        """These words, or else every verb and all other words that the lexicon has."""
        if words is None:
            words = _possible(self.lexicon, syntax)
        found = np.zeros(len(words), PREDICATE)
        found["entry"] = entries_of(self.lexicon.keys, syntax.lemmas, syntax.classes, words)
        complements, features, found["cues"] = syntax.paths.predicates(words)
        found["words"][:, 0], found["words"][:, 1] = words, complements
        found["features"] = self.of_predicates.rows(features)
        return found

    def arguments(self, syntax: Syntax, predicates: Records, senses: Ints) -> Records:
        """The candidates of those predicates whose senses take roles."""
        owners = self._takes_roles[senses].nonzero()[0]
        places, features = syntax.paths.arguments(predicates["words"][owners, 0])
        found = np.zeros(len(places), ARGUMENT)
        found["owner"], found["words"] = owners[places[:, 0]], places[:, 1:]
        found["features"] = self.of_arguments.rows(features)
        return found

    @cached_property
    def _takes_roles(self) -> NDArray[np.bool_]:
        idle = AUXILIARIES | {""}
        return np.array([name not in idle for name in self.lexicon.senses])

    @cached_property
    def sense_rows(self) -> Ints:
        """Each sense's rows among the arguments' features."""
        return self.of_arguments.rows(sense_features(self.lexicon.kinds)).astype(np.int32)

    def senses(self, predicates: Records) -> Ints:
        """The likeliest of each one's targets."""
        first = self.lexicon.offsets[predicates["entry"]]
        return self.lexicon.options[first + predicates["labels"][:, 0]]

    def problems(self, gold: Gold) -> Problems:
        """With their targets. A role that is no candidate teaches nothing."""
        predicates = self.predicates(gold.syntax, _words(self.lexicon, gold))
        owners = np.searchsorted(predicates["words"][:, 0], gold.words).tolist()
        predicates["shares"][:, 0] = WHOLE
        ids, roles = numbered(self.labels), dict[tuple[int, int, int], int]()
        for owner, (_, sense, own) in zip(owners, gold.propositions, strict=True):
            option = self.lexicon.option(predicates["entry"][owner], sense)
            predicates["labels"][owner, 0] = max(option, 0)
            predicates["shares"][owner, 0] *= option >= 0
            roles |= {(owner, start, end - 1): ids.get(label, -1) for label, start, end in own}
        arguments = self.arguments(gold.syntax, predicates, self.senses(predicates))
        keys = zip(arguments["owner"].tolist(), *arguments["words"].T[:2].tolist(), strict=True)
        labels = np.array([roles.get(key, 0) for key in keys], np.int32)
        arguments["labels"][:, 0], arguments["shares"][:, 0] = labels.clip(0), WHOLE * (labels >= 0)
        return Problems(predicates, arguments)

    def to_state(self) -> dict[str, Any]:
        lexicon = {field.name: getattr(self.lexicon, field.name) for field in fields(Lexicon)}
        features = self.of_predicates.slots, self.of_arguments.slots
        return {"labels": self.labels, "lexicon": lexicon, "features": features}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "RoleInventory":
        features = map(Features, state["features"])
        return cls(list(state["labels"]), Lexicon(**state["lexicon"]), *features)


def _possible(lexicon: Lexicon, syntax: Syntax) -> Ints:
    return possible_predicates(lexicon.keys, syntax.lemmas, syntax.classes)


def _words(lexicon: Lexicon, gold: Gold) -> Ints:
    """The predicates, and the possible ones that are known to be none."""
    possible = _possible(lexicon, gold.syntax)
    return np.union1d(possible[np.isin(gold.syntax.classes[possible], gold.marked)], gold.words)
