"""Tokenizer rules for the bundled pipeline."""

from collections.abc import Callable
from typing import Any

from spacy.language import Language
from spacy.util import compile_infix_regex, compile_suffix_regex, registry

_MARK = r"[\u0300-\u036f]"


@registry.callbacks("spacy_supertag.tokenize_decomposed.v1")
def make_tokenize_decomposed() -> Callable[[Language], Language]:
    """spaCy splits punctuation off after a letter. Let a combining accent count as one too."""

    def extend(nlp: Language) -> Language:
        tokenizer: Any = nlp.tokenizer
        suffixes = [*(nlp.Defaults.suffixes or ()), rf"(?<={_MARK})\."]
        infixes = [*(nlp.Defaults.infixes or ()), rf"(?<={_MARK})(?:--?|[–—,:/])(?=[^\W\d_])"]
        tokenizer.suffix_search = compile_suffix_regex(suffixes).search
        tokenizer.infix_finditer = compile_infix_regex(infixes).finditer
        return nlp

    return extend
