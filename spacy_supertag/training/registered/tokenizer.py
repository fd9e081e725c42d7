"""Closing the gaps between spaCy's tokens and a treebank's words."""

from collections.abc import Callable, Iterator
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.util import compile_infix_regex, compile_suffix_regex, registry

from ...components.tokenizer import Tokenizer

_MARK = r"[\u0300-\u036f]"


@registry.callbacks("spacy_supertag.tokenize_decomposed.v1")
def make_tokenize_decomposed() -> Callable[[Language], Language]:
    """spaCy splits punctuation off after a letter. Let a combining accent count as one too."""

    def extend(nlp: Language) -> Language:
        tokenizer: Any = nlp.tokenizer
        if isinstance(tokenizer, Tokenizer):  # which does so already
            return nlp
        suffixes = [*(nlp.Defaults.suffixes or ()), rf"(?<={_MARK})\."]
        infixes = [*(nlp.Defaults.infixes or ()), rf"(?<={_MARK})(?:--?|[–—,:/])(?=[^\W\d_])"]
        tokenizer.suffix_search = compile_suffix_regex(suffixes).search
        tokenizer.infix_finditer = compile_infix_regex(infixes).finditer
        return nlp

    return extend


@registry.augmenters("spacy_supertag.retokenize.v1")
def make_retokenize() -> Callable[[Language, Example], Iterator[Example]]:
    """Add a copy of each example with its words cut as the tokenizer would, as in "et al ."."""

    def augment(nlp: Language, example: Example) -> Iterator[Example]:
        yield example
        pieces = nlp.make_doc(" ".join(token.text for token in example.predicted))
        yield Example(Doc(nlp.vocab, [piece.text for piece in pieces]), example.reference)

    return augment
