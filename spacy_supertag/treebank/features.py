"""The features that refine treebank labels, after Klein and Manning (2003) and Deoskar (2009)."""

from itertools import takewhile

from .frames import FRAMED_PHRASES, clause_code, clause_form, complement_code
from .labels import EMPTY_TAG, is_verb
from .symbols import CONTEXT, FUNCTION_WORD
from .tree import Tree


def _classes(**words: str) -> dict[str, str]:
    return {word: name for name, forms in words.items() for word in forms.split()}


def _each(words: str) -> dict[str, str]:
    return {word: word for word in words.split()}


_AUXILIARIES = _classes(
    be="be am is are was were been being 'm 're 's",
    have="have has had having 've 'd",
    do="do does did",
)
_FUNCTION_WORDS = {
    "IN": _each("of in for to with on by at from as that than if about like")
    | _classes(because="because although while though unless whereas whether"),
    "DT": _classes(a="a an every", the="the", this="this that these those", all="all both"),
    "CC": _classes(but="but", both="both either neither", slash="/ &"),
    "RB": _classes(no="not n't", very="very too so quite as", also="also never still always"),
    "NN": _each("%"),
    ".": _each("?"),
    ":": _each(": ;"),
    "PRP": _classes(me="me him us them", I="i he we they she"),
}
_SELECTED_PREPOSITIONS = frozenset(_each("of in for to with on at from as about"))
_TAGS_WITH_PARENT = frozenset({"IN", "RB", "DT", "CC", "JJ", "NN", "NNS", "NNP", "CD", "TO"})


def function_word(tag: str, folded: str) -> tuple[str, ...]:
    """The feature that lexicalises a function word, or nothing for any other word."""
    words = _AUXILIARIES if is_verb(tag) else _FUNCTION_WORDS.get(tag, {})
    return (FUNCTION_WORD + words[folded],) if folded in words else ()


def selected_preposition(phrase: Tree) -> tuple[str, ...]:
    """The preposition of a closely related PP, if it is a common one. Its verb chooses it."""
    if complement_code(phrase) != "p":
        return ()
    words = (child.word.lower() for child in phrase.children if child.word)
    return tuple(word for word in words if word in _SELECTED_PREPOSITIONS)[:1]


def tag_features(leaf: Tree, parent: Tree) -> tuple[str, ...]:
    if is_verb(leaf.label) and parent.category in FRAMED_PHRASES:
        after = takewhile(lambda child: child is not leaf, reversed(parent.children))
        return tuple(word for child in after for word in selected_preposition(child))
    return (CONTEXT + parent.category,) if leaf.category in _TAGS_WITH_PARENT else ()


def inner_features(phrase: Tree, head: Tree, has_verb: bool) -> tuple[str, ...]:
    """What a phrase tells its parent about its content."""
    category = phrase.category
    features = []
    if category == "S":
        features.append(clause_code(phrase))
    elif category == "VP":
        features.append(clause_form(phrase))
    elif category == "NP":
        if head.category == "POS":
            features.append("possessive")
        if all(child.word is not None for child in phrase.children):
            features.append("base")
    elif category == "PP" and (head.word or "").lower() == "of":
        features.append("of")
    elif category == "PP":
        features += selected_preposition(phrase)
    if has_verb and category not in FRAMED_PHRASES and category not in ("S", "SBAR"):
        features.append("verb")
    return tuple(features)


def outer_features(phrase: Tree, parent: Tree) -> tuple[str, ...]:
    """What a phrase knows of its surroundings."""
    return (CONTEXT + parent.category,)


def sibling_feature(phrase: Tree, sibling: Tree) -> tuple[str, ...]:
    """What part of a phrase remembers of the child just outside it."""
    if sibling.label == EMPTY_TAG:
        return ()
    return (CONTEXT + sibling.category,)
