"""The labels that each head can give, and annotated sentences as the numbers of those labels."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ...dependency.model import DependencyModel, Labels
from ...neural.soft_targets import Soft, write_targets
from ...pcfg.targets import Targets
from ...semantics.roles.inventory import RoleInventory
from ...treebank.annotation import annotate
from ...treebank.conllu import NO_RELATION, Sentence
from ...treebank.harmonising import with_clr
from ...treebank.tree import Tree
from ...util.arrays import Ints
from .annotated import Annotated
from .instances import HEAD, SPAN, SUPERTAG, WORD, Instance

NO_FEATURES = "_"


@dataclass
class Inventory:
    trees: Targets
    arcs: Labels
    features: list[str]
    roles: RoleInventory | None = field(default=None, compare=False)

    @classmethod
    def of(cls, sentences: Sequence[Annotated]) -> "Inventory":
        words = [word for one in sentences for word in one.dependencies or ()]
        return cls(
            Targets.from_derivations(annotate(one.tree) for one in sentences if one.tree),
            Labels.of(words, True),
            sorted({word.morph or NO_FEATURES for word in words}),
        )

    def instance(self, one: Annotated) -> Instance:
        words = one.words
        targets, spans = np.zeros(len(words), WORD), np.zeros(0, SPAN)
        if one.tree:
            supertags, rows = self._of_tree(one.tree, one.knows_clr)
            spans = np.zeros(len(rows), SPAN)
            spans["ends"], spans["marginal"] = rows[:, :2], 1
            write_targets(spans, slice(None), Soft.of(rows[:, 2:]))
            write_targets(targets, SUPERTAG, Soft.of(supertags))
        if one.dependencies:
            write_targets(targets, slice(HEAD, None), Soft.of(self._of_arcs(one.dependencies)))
        return Instance(words, targets, spans)

    def _of_tree(self, tree: Tree, knows_clr: bool) -> tuple[Ints, Ints]:
        supertags, spans = self.trees.of(annotate(tree))
        if not knows_clr and (marked := with_clr(tree)) != tree:
            other_supertags, other_spans = self.trees.of(annotate(marked))
            supertags[supertags != other_supertags] = -1
            if np.array_equal(spans[:, :2], other_spans[:, :2]):
                spans[spans != other_spans] = -1
        return supertags, spans

    @cached_property
    def _dependencies(self) -> DependencyModel:
        return DependencyModel.without_perceptron(self.arcs, {})

    @cached_property
    def _feature_ids(self) -> dict[str, int]:
        return {name: i for i, name in enumerate(self.features)}

    def _of_arcs(self, sentence: Sentence) -> Ints:
        gold = self._dependencies.targets([sentence])
        features = [self._feature_ids.get(word.morph or NO_FEATURES, -1) for word in sentence]
        # GUM leaves the relation of a citation open, where EWT would name one.
        gold.relations[[word.relation == NO_RELATION for word in sentence]] = -1
        return np.column_stack([gold.heads, gold.relations, gold.tags, features]).astype(np.int32)

    def to_state(self) -> dict[str, Any]:
        trees = self.trees.supertags, self.trees.span_labels
        state = {"trees": trees, "arcs": self.arcs._asdict(), "features": self.features}
        return state | {"roles": self.roles and self.roles.to_state()}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Inventory":
        roles = RoleInventory.from_state(state["roles"]) if state.get("roles") else None
        return cls(Targets(*state["trees"]), Labels(**state["arcs"]), state["features"], roles)
