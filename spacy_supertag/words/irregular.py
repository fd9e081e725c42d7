"""English lemmas that a treebank and a dictionary of common words leave out or get wrong."""

import re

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
    """leaves:leaf axes:axis dice:die supplies:supply chillies:chilli draftsmen:draftsman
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
_CLIPPED = {
    "MD": _pairs("sha:shall wo:will ca:can ll:will 'll:will"),
    "RB": _pairs("n't:not nt:not"),
    "PRP": _pairs("'em:they em:they y':you 't:it"),
}


def irregular_lemma(form: str, tag: str) -> str | None:
    """The lemma of a plainly spelled word with a Penn tag, or None if the learned rules decide."""
    word = form.lower()
    if tag in _CLIPPED:
        return _CLIPPED[tag].get(word)
    if tag not in ("NN", "NNS"):
        return None
    if word in _PLURALS:
        return _PLURALS[word]
    if found := _LAST_PART.fullmatch(word):
        return found[1] + _COMPOUNDS[found[2]]
    if tag == "NN":
        return None
    return _NOUNS.get(word) or (word[:-1] if _is_plural_of_ie(word) else None)


def _is_plural_of_ie(word: str) -> bool:
    """Whether this is like `selfies`, and not like `cities`."""
    stem = word.removesuffix("ies")
    if stem == word or word in ("species", "series", "monies"):
        return False
    if stem + "ie" in _IN_IE:
        return True
    if is_word(stem + "y"):
        return False
    if is_word(stem + "ie"):
        return True
    # A new word is a short one with the pet ending, as in `wheel-ie` and `prez-zie`.
    is_pet_name = is_word(stem) or is_word(stem + "e") or stem[-2:-1] == stem[-1:]
    return is_pet_name and 2 < len(stem) < 8 and not (len(stem) > 5 and _LEARNED.search(word))
