"""English lemmas that a treebank and a dictionary of common words leave out or get wrong."""

import re
from collections.abc import Callable

from .vocabulary import is_word


def _pairs(text: str) -> dict[str, str]:
    return dict(pair.split(":") for pair in text.split())


def _plurals(old: str, new: str, singulars: str) -> dict[str, str]:
    return {word.removesuffix(old) + new: word for word in singulars.split()}


# These are plurals whatever their tag, so `NN` is a slip of the tagger.
_PLURALS = (
    _plurals(
        "on",
        "a",
        """automaton criterion encephalon ganglion mitochondrion octahedron phenomenon polyhedron
        spermatozoon taxon tetrahedron""",
    )
    | _plurals(
        "um",
        "a",
        """addendum atrium bacterium cilium consortium continuum corrigendum cranium curriculum
        desideratum epithelium equilibrium erratum flagellum maximum memorandum millennium minimum
        moratorium mycelium optimum ovum phylum quantum referendum serum spectrum stratum
        symposium""",
    )
    | _plurals(
        "us",
        "i",
        """alumnus alveolus bacillus bronchus cactus calculus embolus focus fungus glomerulus
        hippopotamus locus modulus nucleolus nucleus octopus papyrus radius stimulus syllabus
        terminus thesaurus thrombus uterus villus""",
    )
    | _plurals("a", "ae", "alga alumna amoeba antenna formula larva nebula persona pupa vertebra")
    | _plurals("a", "ata", "dogma lemma schema stigma stoma")
    | _plurals("", "x", "beau bureau chateau château gateau plateau tableau")
    | _plurals("", "im", "cherub kibbutz seraph")
    | _pairs(
        """corpora:corpus genera:genus viscera:viscus foramina:foramen lice:louse oxen:ox
        woodlice:woodlouse headlice:headlouse booklice:booklouse muskoxen:muskox
        passersby:passerby matrices:matrix vertices:vertex vortices:vortex cortices:cortex
        indices:index appendices:appendix mesdames:madame virtuosi:virtuoso paparazzi:paparazzo"""
    )
)
# The commoner reading of a plural that has two, and plurals that look like another pattern's.
_NOUNS = _plurals("", "s", "base diocese ellipse malaise chemise psyche cliche creche microfiche")
_NOUNS |= _plurals("", "s", "menu guru haiku tutu tofu emoji wiki ski taxi alibi bikini rabbi")
_NOUNS |= _plurals("", "es", "bias alias iris chili fez") | _plurals("", "s", "mullah okay whole")
_NOUNS |= _pairs(
    """leaves:leaf axes:axis dice:die chillies:chilli draftsmen:draftsman
    plowmen:plowman mangers:manger physics:physics opera:opera cola:cola regalia:regalia"""
)
# The last part of a compound is inflected as it is alone.
_COMPOUNDS = _pairs(
    """mice:mouse geese:goose feet:foot teeth:tooth children:child leaves:leaf wolves:wolf
    bacteria:bacterium nuclei:nucleus"""
)
_LAST_PART = re.compile(rf"(\w{{3,}}-?)({'|'.join(_COMPOUNDS)})")
_IN_IE = frozenset(
    """aussie baddie bestie birdie bookie bootie bowtie brownie cabbie commie cutie foodie freebie
    goodie groupie hankie homie hoodie hottie junkie laddie meanie nightie onesie pixie quickie
    scrunchie smoothie softie sweetie townie veggie wedgie weenie yuppie""".split()
)
# The endings of learned words in -y, which are often too rare to be listed.
_LEARNED = re.compile(
    r"(?:it|et|lt|[ae]nc|ac|og|ph|th|[aeo]r|om|on|op|am|al|[pt]s|as|es|st|tr|rg|em|od)ies$"
)
_REGULAR = {"NNS": ("s", ""), "VBZ": ("s", ""), "VBG": ("ing", "e")}
_REGULAR |= dict.fromkeys(("VBD", "VBN"), ("ed", "e"))
_CLIPPED = {
    "MD": _pairs("sha:shall"),
    "VB": _pairs("lem:let gim:give"),
    "IN": _pairs("'cause:because 'til:until"),
    "PRP": _pairs("y':you 't:it"),
}


def english_lemma(form: str, tag: str, learned: Callable[[str, str], str]) -> str:
    """The lemma of a plainly spelled word with a Penn tag, given the `learned` lemmatizer."""
    word = form.lower()
    if tag == "VBG" and word.endswith("in'"):
        form = word = word[:-1] + "g"
    lemma = learned(form, tag)
    if tag in ("NN", "NNS"):
        if word in _PLURALS:
            return _PLURALS[word]
        if found := _LAST_PART.fullmatch(word):
            return found[1] + _COMPOUNDS[found[2]]
    if tag == "NNS":
        if word in _NOUNS or word.endswith(("species", "series")):
            return _NOUNS.get(word, word)
        if lemma != word and (word.endswith("tides") or _is_plural_of_ie(word)):
            return word[:-1]
    # As in WordNet's Morphy, a lemma that is no word yields to a regular one that is.
    if tag in _REGULAR and lemma.islower() and not is_word(lemma):
        ending, replacement = _REGULAR[tag]
        regular = word.removesuffix(ending) + replacement
        if word.endswith(ending) and lemma != word and len(regular) > 3 and is_word(regular):
            return regular
    return _CLIPPED.get(tag, {}).get(word, lemma)


def _is_plural_of_ie(word: str) -> bool:
    """Whether this is like `selfies`, and not like `cities`."""
    stem = word.removesuffix("ies")
    if stem == word or word == "monies" or word.endswith("rries"):
        return False
    if stem + "ie" in _IN_IE or word.endswith("calories"):
        return True
    if is_word(stem + "y"):
        return False
    if is_word(stem + "ie"):
        return True
    # A new word is a short one with the pet ending, as in `wheel-ie` and `prez-zie`.
    is_pet_name = is_word(stem) or is_word(stem + "e") or stem[-2:-1] == stem[-1:]
    return is_pet_name and 2 < len(stem) < 8 and not (len(stem) > 5 and _LEARNED.search(word))
