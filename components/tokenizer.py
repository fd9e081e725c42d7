"""`spacy_supertag.Tokenizer.v1`: English words as the treebanks cut them."""

import re
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import srsly
from spacy.attrs import NORM, ORTH, intify_attrs
from spacy.language import Language
from spacy.tokenizer import Tokenizer as AffixTokenizer
from spacy.tokens import Doc
from spacy.util import compile_infix_regex, compile_prefix_regex, compile_suffix_regex, registry

from spacy_supertag.words.context import is_doubtful, settle
from spacy_supertag.words.scanner import scan, scan_quickly
from spacy_supertag.words.typography import as_typed, tidy

_CHUNK = re.compile(r"\S+ ?|\s+")
_AFFIXES = "prefix_search", "suffix_search", "infix_finditer", "token_match", "url_match"
_LONGEST_CASE = 12  # in words of the scanner
_LONGEST_CACHED = 64
# spaCy's special cases that are more often something else, or that depend on their context.
_NOT_SPECIAL = re.compile(
    r"[iI]d|[wW]ed|[wW]hore|[hH]ow[ds]|[wW]hy[ds]|and/or|\w\.|°\w\."
    r"|\):|\(:|8-?[)D]|[:=][0-9ox>*|/\]]"
    r"|(?:Mar|Mass|Miss|Ill|Ind|La|Pa|Wash|Ore|Del|Ark|Mo|May|Id|co)\.|\\[nt]|\\\"\)|<space>|\(?\*:"
)


class _Chunk(NamedTuple):
    """The tokens of the text from one space to the next."""

    words: tuple[str, ...]
    spaces: tuple[bool, ...]
    norms: tuple[tuple[int, str], ...]
    needs_context: bool


@registry.tokenizers("spacy_supertag.Tokenizer.v1")
def make_tokenizer() -> Callable[[Language], "Tokenizer"]:
    def create(nlp: Language) -> Tokenizer:
        defaults = nlp.Defaults
        cases = defaults.tokenizer_exceptions.items()
        return Tokenizer(
            nlp.vocab,
            {text: tokens for text, tokens in cases if not _NOT_SPECIAL.fullmatch(text)},
            compile_prefix_regex(defaults.prefixes or ()).search,
            compile_suffix_regex(defaults.suffixes or ()).search,
            compile_infix_regex(defaults.infixes or ()).finditer,
            defaults.token_match,
            defaults.url_match,
        )

    return create


class Tokenizer(AffixTokenizer):
    """A spaCy tokenizer that cuts with `words.scanner`, and takes special cases as usual.

    Whoever sets an affix pattern, or a special case with a space, has written for spaCy's
    algorithm, and gets it.
    """

    rules: dict[str, Any]

    def __init__(self, *args: Any, **settings: Any) -> None:
        self._chunks: dict[str, _Chunk] = {}
        self._scans: bool | None = None
        super().__init__(*args, **settings)
        self._first_affixes, self._first_rules = self._affixes(), dict(self.rules)

    def _affixes(self) -> list[Any]:
        return [getattr(self, name) for name in _AFFIXES]

    def _flush_cache(self) -> None:
        """spaCy calls this whenever a rule changes."""
        super()._flush_cache()
        self._chunks, self._scans = {}, None

    @property
    def scans(self) -> bool:
        """Whether the scanner cuts the text, and not spaCy's affix patterns."""
        if self._scans is None:
            phrases = any(len(text.split()) > 1 for text in self.rules)
            self._scans = not phrases and self._affixes() == self._first_affixes
        return self._scans

    def __call__(self, string: str) -> Doc:
        if not self.scans or not isinstance(string, str):
            return super().__call__(string)
        tidied, origins = tidy(string)
        words, spaces, norms = self._words(tidied)
        if origins:
            typed, spaces = as_typed(string, origins, words, spaces)
            norms[:0] = [(i, word.lower()) for i, word in enumerate(words) if word != typed[i]]
            words = typed
        doc = Doc(self.vocab, words, spaces)
        for place, norm in norms:
            doc[place].norm_ = norm
        return doc

    def add_abbreviations(self, *abbreviations: str) -> None:
        """Make each a special case that keeps its full stop, which the sentence splitter heeds."""
        for abbreviation in abbreviations:
            if abbreviation.split() != [abbreviation]:
                raise ValueError(f"An abbreviation is one word, and {abbreviation!r} is not.")
            word = abbreviation.removesuffix(".") + "."
            self.add_special_case(word, [{ORTH: word}])

    def _words(self, string: str) -> tuple[list[str], list[bool], list[tuple[int, str]]]:
        words: list[str] = []
        spaces: list[bool] = []
        norms: list[tuple[int, str]] = []
        texts, cached = _CHUNK.findall(string), self._chunks.get
        for i, text in enumerate(texts):
            own_words, own_spaces, own_norms, needs_context = cached(text) or self._cut(text)
            if needs_context:
                after = " " * own_spaces[-1] + "".join(texts[i + 1 : i + 4])
                settled = settle(own_words, words[-1] if words else "", after)
                if len(settled) != len(own_words):
                    own_spaces = (False,) * (len(settled) - 1) + own_spaces[-1:]
                    own_words, own_norms = tuple(settled), ()
            if own_norms:
                norms += [(len(words) + place, norm) for place, norm in own_norms]
            words += own_words
            spaces += own_spaces
        return words, spaces, norms

    def _cut(self, text: str) -> _Chunk:
        bare, rules = text.removesuffix(" "), self.rules
        if text.isspace():
            chunk = _Chunk((text,), (False,), (), False)
        elif (words := scan_quickly(bare)) and bare not in rules and words[0] not in rules:
            spaces = (False, bare != text)[-len(words) :]
            chunk = _Chunk(words, spaces, (), is_doubtful(words))
        else:
            tokens = self._tokens(bare)
            words = tuple(word for _, word, _ in tokens)
            special = tokens[0][0] == tokens[-1][0] == "special case"
            chunk = _Chunk(
                words,
                (False,) * (len(words) - 1) + (text[-1] == " ",),
                tuple((i, norm) for i, (_, _, norm) in enumerate(tokens) if norm),
                not special and is_doubtful(words),
            )
        if len(text) <= _LONGEST_CACHED:
            if len(self._chunks) >= self.max_cache_size:
                self._chunks.clear()
            self._chunks[text] = chunk
        return chunk

    def _tokens(self, text: str) -> list[tuple[str, str, str | None]]:
        """Each token's rule, text and norm. The longest special case overrules the scanner."""
        rules = self.rules
        if text in rules:
            return self._special_case(text)
        scanned, start = list(scan(text)), 0
        words = [word for _, word in scanned]
        tokens: list[tuple[str, str, str | None]] = []
        while start < len(words):
            for end in range(min(len(words), start + _LONGEST_CASE), start, -1):
                case = "".join(words[start:end])
                if case in rules and _stands_free(case, words, start, end):
                    tokens += self._special_case(case)
                    break
            else:
                tokens.append((*scanned[start], None))
            start = end
        return tokens

    def _special_case(self, text: str) -> list[tuple[str, str, str | None]]:
        tokens = [intify_attrs(token) for token in self.rules[text]]
        return [("special case", token[ORTH], token.get(NORM)) for token in tokens]

    def explain(self, text: str) -> list[tuple[str, str]]:
        """Each token but the spaces, after the name of the rule that made it."""
        if not self.scans:
            return super().explain(text)
        names, place = {}, 0
        for chunk in _CHUNK.findall(text):
            start = place
            for name, word, _ in () if chunk.isspace() else self._tokens(chunk.rstrip(" ")):
                names[start, word] = name
                start += len(word)
            place += len(chunk)
        tokens = (token for token in self(text) if not token.is_space)
        return [(names.get((token.idx, token.text), "context"), token.text) for token in tokens]

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        """Only what was changed, since the rest takes long to load."""
        if self._affixes() != self._first_affixes:
            return super().to_bytes(exclude=exclude)
        unchanged = self.rules == self._first_rules or "exceptions" in exclude
        return srsly.msgpack_dumps({} if unchanged else {"exceptions": self.rules})

    def from_bytes(self, bytes_data: bytes, *, exclude: Iterable[str] = ()) -> "Tokenizer":
        saved = srsly.msgpack_loads(bytes_data)
        if "prefix_search" in saved:
            super().from_bytes(bytes_data, exclude=exclude)
            return self
        if self._affixes() != self._first_affixes:
            for name, affix in zip(_AFFIXES, self._first_affixes, strict=True):
                setattr(self, name, affix)
        rules = saved.get("exceptions", self._first_rules)
        if rules != self.rules and "exceptions" not in exclude:
            self.rules = rules
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        arguments = self.vocab, self._first_rules, *self._first_affixes, True, self.max_cache_size
        return type(self), arguments, (self.rules, self._affixes())

    def __setstate__(self, state: tuple[Any, list[Any]]) -> None:
        rules, affixes = state
        for name, affix in zip(_AFFIXES, affixes, strict=True):
            if affix != getattr(self, name):
                setattr(self, name, affix)
        if rules != self.rules:
            self.rules = rules


def _stands_free(case: str, words: list[str], start: int, end: int) -> bool:
    """The `:(` of `f:(x)` is no face, and the `'d` of `'d'` is no word."""
    if end - start == 1:
        return True
    return end == len(words) or not (words[end][0].isalnum() or words[end] == case[0])
