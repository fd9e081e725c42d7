"""Deep syntax for spaCy, on a CPU. The public names are listed in docs/api.md."""

from importlib.util import find_spec as _find_spec

if _find_spec(f"{__name__}.components") is None:
    raise ImportError(
        f"Python found the unbuilt source of spacy-supertag in {__path__[0]}. "
        "Run `pip install -e .` in the checkout, or start Python in another folder."
    )

from .benepar import InputSentence, Parser
from .doc import extensions as _extensions
from .doc.predicates import Predicate
from .doc.roles import Role
from .doc.syntax import upgrade
from .errors import InputError, ModelError, NonConstituentError, PatternError
from .loading import load
from .query import tree_tools as _tree_tools  # noqa: F401
from .query.matches import Match
from .treebank.files import read_trees, write_trees
from .treebank.glossary import explain
from .treebank.tree import Tree

__all__ = [
    "InputError",
    "InputSentence",
    "Match",
    "ModelError",
    "NonConstituentError",
    "Parser",
    "PatternError",
    "Predicate",
    "Role",
    "Tree",
    "explain",
    "load",
    "read_trees",
    "upgrade",
    "write_trees",
]

_extensions.register_on_import()
