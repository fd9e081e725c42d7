"""`role_labeler`: PropBank's senses and roles, over the constituents of the trees on a Doc."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from itertools import filterfalse
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab
from thinc.api import Model

from spacy_supertag.doc.batch import Batch
from spacy_supertag.doc.records import ROLES, has_trees
from spacy_supertag.doc.required import require_trees
from spacy_supertag.doc.roles import propositions_of, tree_checksum
from spacy_supertag.errors import ModelError
from spacy_supertag.evaluation.roles import score_propositions
from spacy_supertag.neural import weights
from spacy_supertag.neural.role_scorer import initialize_role_scorer
from spacy_supertag.semantics.roles.inventory import Gold, RoleInventory
from spacy_supertag.semantics.roles.labeler import Found, Labeler
from spacy_supertag.semantics.roles.lexicon import UNLISTED
from spacy_supertag.treebank.propbank_frames import read_rolesets
from spacy_supertag.util.arrays import Floats, Ints, runs

from .adapters.gold import UNALIGNED, Aligned
from .adapters.networks import initialize_encoder
from .adapters.role_inputs import Parsed
from .base import Pipe

_WORDS_AT_ONCE = 1500  # whose hidden layers stay in the cache


class _Prediction(NamedTuple):
    parsed: Parsed
    found: list[tuple[slice, Found]]  # for each run of leaves


def role_labeler_score(examples: Iterable[Example], **_: Any) -> dict[str, Any]:
    """Examples without any gold predicate are passed over, since they may be of another corpus."""
    aligned = Aligned(eg for eg in examples if any(Batch([eg.reference]).stored(ROLES)))
    if not len(aligned.reference):
        return dict.fromkeys(["role_p", "role_r", "role_f", "sense_acc"])
    # A gold word that no predicted one matches keeps a number of its own.
    matches = aligned.matches
    places = np.where(matches == UNALIGNED, -2 - np.arange(len(matches)), matches).tolist()
    gold = [one.renumbered(places) for one in propositions_of(aligned.reference)]
    scores = score_propositions(propositions_of(aligned.predicted), gold)
    roles = {f"role_{name}": scores["roles"][name] for name in "prf"}
    return roles | {"sense_acc": scores["senses"]}


class RoleLabeler(Pipe):
    _factory = "role_labeler"

    def __init__(self, vocab: Vocab, model: Model, name: str) -> None:
        super().__init__(vocab, model, name)
        self._labeler: Labeler | None = None

    @property
    def labels(self) -> tuple[str, ...]:
        labeler = self._labeler
        return tuple(labeler.inventory.labels[1:]) if labeler else self._bundled_labels()

    @property
    def labeler(self) -> Labeler:
        self.require_weights()
        assert self._labeler
        return self._labeler

    def adopt(self, trained: Labeler) -> None:
        """Take a head that was trained elsewhere, over the same encoder."""
        model = trained.model.copy()
        model.replace_node(model.layers[0], self.model.layers[0])
        self._set_state({"model": weights.to_state(model), "roles": trained.inventory.to_state()})
        self._changed()

    def _state(self) -> dict[str, Any]:
        return super()._state() | {"roles": self.labeler.inventory.to_state()}

    def _set_state(self, state: dict[str, Any]) -> None:
        super()._set_state(state)
        self._labeler = Labeler(RoleInventory.from_state(state["roles"]), self.model)

    def predict(self, docs: Iterable[Doc], given: Ints | None = None) -> _Prediction:
        """Predicates may be `given`, as the trees' leaves."""
        labeler, parsed = self.labeler, Parsed(Batch(docs))
        if not self._listener:  # one that listens may have been left in when the parser was not
            for doc in filterfalse(has_trees, parsed.batch.docs):
                require_trees(doc)
        if not len(parsed):
            return _Prediction(parsed, [])
        try:
            vectors = self._vectors(parsed.batch)
        except ModelError as error:
            # A program may have left out the encoder, and the listeners that it knew of by name.
            warnings.warn(f"Senses and roles are left unset. {error}", stacklevel=2)
            return _Prediction(parsed, [])
        if not parsed.has_all_words:
            vectors = vectors[parsed.words]
        found = []
        for trees, leaves in runs(parsed.lengths, _WORDS_AT_ONCE):
            own = None
            if given is not None:
                own = given[(leaves.start <= given) & (given < leaves.stop)] - leaves.start
            syntax = parsed.syntax(trees, leaves)
            found.append((leaves, labeler.predict(syntax, vectors[leaves], own)))
        return _Prediction(parsed, found)

    def set_annotations(self, docs: Iterable[Doc], prediction: _Prediction) -> None:
        parsed, found = prediction
        if not found:
            return
        inventory, values = self.labeler.inventory, list[Any]([None] * len(parsed.batch))
        checksums, origins = list(map(tree_checksum, parsed.trees)), parsed.batch.starts
        for run, own in found:
            words, trees, starts, ends = parsed.leaves[:, run].tolist()
            predicates, senses = own.words.tolist(), own.senses.tolist()
            # Each predicate's value, as `doc/roles.py` describes it.
            fields: list[list[Any]] = [[] for _ in predicates]
            for owner, label, first, last in own.roles.tolist():
                at, role = origins[words[predicates[owner]]], inventory.labels[label]
                description = inventory.describe(senses[owner], role)
                fields[owner] += role, starts[first] - at, ends[last] - at, description
            for leaf, sense, roles in zip(predicates, senses, fields, strict=True):
                name = inventory.lexicon.senses[sense]
                if sense == UNLISTED:
                    name = f"{parsed.lemma(words[leaf])}.01"
                values[words[leaf]] = checksums[trees[leaf]], name, *roles
        parsed.batch.store(ROLES, values)

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        frames: str | None = None,
    ) -> None:
        """`frames` is a folder or a zip archive of PropBank's frame files."""
        examples = self._examples(get_examples)
        if self._keeps_weights(examples):
            return
        gold, _ = _gold(Batch(eg.reference for eg in examples))
        if gold is None:
            raise ValueError(
                f"The training data of {self.name!r} has no predicates with trees. Make it from "
                "PropBank's files with `spacy-supertag convert`."
            )
        inventory = RoleInventory.of([gold], read_rolesets(Path(frames)) if frames else [])
        width = initialize_encoder(self.model.layers[0], [eg.predicted for eg in examples])
        initialize_role_scorer(self.model, width, inventory.sizes)
        self._labeler = Labeler(inventory, self.model)
        self._changed()

    def get_loss(
        self, examples: Iterable[Example], scores: Sequence[Floats]
    ) -> tuple[float, list[Floats]]:
        """`scores` are each Doc's vectors. The scorer's own layers get their gradient here."""
        aligned = Aligned(examples)
        vectors = aligned.predicted.join(scores)
        loss, d_vectors = 0.0, np.zeros_like(vectors)
        gold, words = _gold(aligned.reference)
        if gold is not None:
            # A gold word that no predicted one matches is read as zeros.
            rows = aligned.matches[words]
            is_known = rows != UNALIGNED
            problems = self.labeler.inventory.problems(gold)
            loss, d_own = self.labeler.learn(problems, vectors[rows] * is_known[:, None])
            d_vectors[rows[is_known]] = d_own[is_known]
        return loss, aligned.predicted.split(d_vectors)


def _gold(batch: Batch) -> tuple[Gold | None, Any]:
    """The propositions of the Docs that have any and are wholly parsed, and those Docs' words."""
    taught = [
        i
        for i, own in enumerate(Batch([doc]) for doc in batch.docs)
        if any(own.stored(ROLES)) and len(Parsed(own)) == len(own)
    ]
    if not taught:
        return None, None
    own = Batch(batch.docs[i] for i in taught)
    gold = Gold(Parsed(own).syntax(), propositions_of(own))
    return gold, np.flatnonzero(np.isin(batch.owners, taught))
