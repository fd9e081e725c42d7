"""Which scheme a Doc's dependencies are in."""

from typing import Literal

from spacy.attrs import DEP
from spacy.strings import get_string_id
from spacy.tokens import Doc

from ..treebank.dependencies import RELATIONS
from . import storage
from .records import SCHEME

_ONLY_IN_SPACY = frozenset(
    map(
        get_string_id,
        """acomp agent attr auxpass csubjpass dative dobj intj meta neg npadvmod nsubjpass oprd
    pcomp pobj poss preconj predet prep prt quantmod relcl""".split(),
    )
)
_MALT = frozenset(map(get_string_id, RELATIONS))


def is_converted(doc: Doc) -> bool:
    """Whether we gave it spaCy's scheme, which a short sentence's relations may not show."""
    return SCHEME in storage.layers(doc)


def scheme_of(doc: Doc) -> Literal["ud", "spacy", "malt"]:
    """Besides the two that a parser gives, there is Penn2Malt's, of `convert --dependencies`."""
    if is_converted(doc):
        return "spacy"
    relations = set(doc.to_array([DEP]).ravel().tolist())
    return "spacy" if relations & _ONLY_IN_SPACY else "malt" if relations & _MALT else "ud"
