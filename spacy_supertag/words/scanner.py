"""The words of a stretch of text without spaces, as the English Web Treebank cuts them.

The first pattern that matches at a place takes the next word. No pattern looks far ahead without
taking what it saw, so the time is linear in the text.
"""

import re
from collections.abc import Iterable, Iterator

from ..treebank.spelling import APOSTROPHES
from .abbreviations import ALWAYS

# Combining marks and invisible characters belong to their word.
_MARKS = (
    r"\u0300-\u036f\u0483-\u0489\u0591-\u05bd\u05bf-\u05c7\u0610-\u061a\u064b-\u065f\u0670"
    r"\u0900-\u0963\u0981-\u0df3\u0e31-\u0e3a\u0e47-\u0e4e\u1ab0-\u1aff\u1dc0-\u1dff\u20d0-\u20ff"
    r"\u3099\u309a\u00ad\u200b-\u200f\u2060\ufeff"
)
_PART = rf"[\w{_MARKS}]"
_END = rf"(?!{_PART})"
_LETTER = r"[^\W\d_]"
_APOSTROPHE = f"[{APOSTROPHES}]"
_HYPHEN = "[-‐‑]"
_MONTH = "(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_NUMBER = r"\d+(?:[.,:]\d+)*"
_EMOJI = r"[\u2190-\u2bff\U0001f000-\U0001faff][\ufe0f\U0001f3fb-\U0001f3ff]*"


def _any_of(words: Iterable[str]) -> str:
    return f"(?:{'|'.join(map(re.escape, sorted(words, key=lambda word: (-len(word), word))))})"


# The treebank's guidelines keep the hyphen after these, and before those.
PREFIXES = frozenset(
    """a agro ante anti arch bi bio co counter cross cyber de e eco electro ex extra geo hyper
    hypo inter intra macro mega meta micro mid mini mis mono multi neo neuro non over pan para
    peri poly post pre pro proto pseudo psycho quasi re semi socio sub super trans tri u ultra un
    uni vice x""".split()
)
_SUFFIXES = "esque ette fest fold gate ish itis less most o-torium rama wise".split()
_UNITS = """
    am pm AM PM Am Pm k K m M b B bn mn mln MM mm cm km nm µm μm um ft in yd yds mi kg Kg KG g mg µg
    μg mcg ng lb lbs oz ml mL ML l L cl dl cc gal tsp tbsp mph kph kmh rpm psi Hz hz kHz MHz mhz GHz
    ghz Ghz KB kb kB MB mb Mb GB gb Gb TB tb Mbps kbps kW kw kWh MW GW mAh mV kV hp ms sec secs min
    mins h hr hrs yr yrs wk wks mo px pt dpi fps mM µM μM nM kDa bp kcal cal ppm dB F C USD EUR GBP
    """.split()
_DOMAINS = "com org net edu gov mil int info biz io co uk ca au de fr nz eu ru jp cn ch nl tv ai"
_EXTENSIONS = """doc docx xls xlsx ppt pptx pdf txt rtf csv tsv htm html xml json yaml yml toml md
    jpg jpeg png gif svg bmp mp3 mp4 wav zip gz tar exe dll py js ts css cpp java php asp aspx sh
    cfg ini wpd"""
_ENDINGS = f"(?:{_any_of(_DOMAINS.split())}|COM|ORG|NET|(?i:{_any_of(_EXTENSIONS.split())}))"
_IN_URL = r"""(?:[^<>"“”()\[\]{}—]|\([^<>"()]{0,200}\))"""
_URL_TAIL = rf"""{_IN_URL}*(?<![.,;:!?'’*…])"""

# A dot stays inside `os.path` and `v1.2`. Before a capital it ends a sentence.
_STEM = (
    rf"{_PART}+(?:(?:{_APOSTROPHE}(?={_LETTER})|(?<=[A-Z])&(?=[A-Z])|(?<=\b[a-z])&(?=[a-z]\b)"
    rf"|\.(?=[a-z_])|(?<=\d)[.,:](?=\d)|(?<=\b[vV])\.(?=\d)|(?<={_LETTER})\*+(?=[a-z])|@){_PART}+)*"
)
_PATTERNS = {
    "url": rf"(?i:[a-z]{{2,8}}://|www\.|mailto:)(?=[\w/]){_URL_TAIL}",
    "email": r"\w[\w.+%'-]{0,63}@\w[\w-]*(?:\.(?![A-Z][a-z]+\b(?!\.\w))\w[\w-]*)*",
    "address": rf"\w[\w#-]{{0,63}}(?:\.\w[\w-]{{0,63}}){{0,8}}\.{_ENDINGS}{_END}(?:/{_URL_TAIL})?",
    "extension": rf"(?<![\w.])\.{_ENDINGS}{_END}",
    "path": r"(?:[A-Z]:\\|(?<![^(\"'`])(?:~|\.\.?)?/(?=[\w.-]{1,64}/))[\w./\\-]*[\w/\\]",
    "handle": rf"(?<!\w)[@#]{_LETTER}{_PART}+",
    "entity": r"&(?:amp|lt|gt|quot|nbsp|#\d{2,5});",
    "bracket": r"-[LR][RSC]B-",
    "telephone": (
        r"(?:(?:\d-)?\d{3}[-/.]\d{3}[-.]\d{4}|\d{3}-(?!\d\d[05]0)\d{4}|\d{5}-\d{4}"
        r"|x?\d-(?!\d\d00)\d{4}|\d+(?:-\d+){3,}|\d{3}-\d\d-\d{4})(?!\w|[.,]\d)"
    ),
    "date": (
        rf"(?:\d{{4}}-\d\d-\d\d(?:T[\d:]{{5,8}}Z?)?|\d\d?-(?:\d\d?|{_MONTH})-\d\d(?:\d\d)?"
        rf"|\d{{1,4}}/\d\d?(?:/\d{{1,4}})?){_END}"
    ),
    "decade": rf"\d*0{_APOSTROPHE}s{_END}|(?<!\w)['’‘]\d\d(?:s|(?![\w'’%]|[.,]\d))",
    "abbreviation": (
        rf"(?:(?:Ph|Ed|Sc|LL|[BM])\.(?:D|Sc|Ed|Phil|Eng|Tech|B|M)\.?{_END}"
        rf"|{_LETTER}(?:\.{_LETTER}(?!{_LETTER}))+(?:\.(?!\.\.)|{_END})"
        rf"|(?=\w{{1,8}}\.(?!\.\.|[a-z]+\.\w)){_any_of(ALWAYS)}\.)"
    ),
    "slashed": rf"(?i:b/[ct]|w/o(?:ut)?|[nl]/[ac]|c/o|a/c|i/o){_END}(?!/)|[wW]/(?!/)",
    "language": r"(?:[CG]|[cg])\+\+|[CF]#(?!\w)",
    "currency": r"(?:US|AU|NZ|HK|CA|[ACRS])(?=\$)",
    "quantity": (
        rf"(?![2-5]G|\d(?:[KB]|C){_END}){_NUMBER}"
        rf"(?=(?:{_any_of(_UNITS)}|[ap]\.m|(?!nth|ths|nds|rds|ers|ish)[a-z]{{4,}}){_END})"
        r"|\d+(?=x\d+(?:x\d+)?\b(?<!\b0x\d\d))(?<!\b0)|(?<=\d)x(?=\d)"
    ),
    "number": rf"(?:(?<![^(\[=~])[-−+](?=\d)|(?<![\w.)\]\"”!?])\.(?=\d)){_NUMBER}",
    "word": (
        rf"(?!_)(?:(?<!\w{_HYPHEN})(?i:{_any_of(PREFIXES - {'a', 'x', 'u', 'e'})}){_HYPHEN}(?=\w)"
        rf"|(?<!\w{_HYPHEN})[eExXuU]{_HYPHEN}(?={_LETTER}{{3}})){{0,3}}"
        rf"{_STEM}(?:{_HYPHEN}{_any_of(_SUFFIXES)}{_END})?(?<!_)|__[^\W_]\w{{0,62}}__"
    ),
    "clitic": rf"(?<![^\w.)])(?i:{_APOSTROPHE}(?:s|d|m|ll|re|ve)){_END}(?!{_APOSTROPHE})",
    "emoticon": r"(?<![\d:])(?:[:;]-?[()]+(?![\w(\"'$])|[:;]-?[DPp](?!\w))",
    "ellipsis": r"\.{2,}|…+\.*",
    "stops": r"\.?[?!](?:[?!]|\.(?!\.))*",
    "rule": r"<?(?:-{2,}|={2,})[-=+|]*>?|<?[-=]>|<[-=](?!\d)|>=|[*~]{2,}|''|``|[<]{2,}|[>]{2,}",
    "run": r"(?P<mark>[_+#$^/\\|&,])(?P=mark)+",
    "emoji": rf"[\U0001f1e6-\U0001f1ff]{{2}}|{_EMOJI}(?:\u200d{_EMOJI})*",
    "symbol": rf"(?s:.)[\ufe0f{_MARKS}]*",
}
_TOKEN = re.compile("|".join(f"(?P<{name}>{pattern})" for name, pattern in _PATTERNS.items()))
_CLITIC = re.compile(rf"(?i)(?<=.)(?:n{_APOSTROPHE}t|{_APOSTROPHE}(?:s|d|m|ll|re|ve))$")
_MOST_CLITICS = 3
# Where fused words part. `cant` and `wont` are far more often typing than the rare nouns.
_FUSED = {
    word.replace("|", ""): word.index("|")
    for word in """can|not gon|na got|ta wan|na out|ta gim|me lem|me ai|nt are|nt ca|nt could|nt
    did|nt does|nt do|nt had|nt has|nt have|nt is|nt should|nt was|nt were|nt wo|nt would|nt
    that|s what|s there|s here|s you|re they|re you|ve they|ve you|ll they|ll a|lot""".split()
}


def scan_quickly(chunk: str) -> tuple[str, ...] | None:
    """What `scan` finds in a plain word with at most a mark after it, and else None."""
    word = chunk[:-1] if chunk[-1] in ",.;:)" else chunk
    if not word.isalpha() or word.lower() in _FUSED:
        return None
    if word is chunk:
        return (word,)
    return None if word in ALWAYS else (word, chunk[-1])


def scan(chunk: str) -> Iterator[tuple[str, str]]:
    """Each word of `chunk`, after the name of the pattern that took it."""
    for match in _TOKEN.finditer(chunk):
        if match.lastgroup == "word":
            yield from _without_clitics(match[0])
        else:
            yield match.lastgroup or "", match[0]


def _without_clitics(word: str) -> list[tuple[str, str]]:
    clitics: list[tuple[str, str]] = []
    while not word.isalnum() and len(clitics) < _MOST_CLITICS and (found := _CLITIC.search(word)):
        clitics.insert(0, ("clitic", found[0]))
        word = word[: found.start()]
    if cut := _FUSED.get(word.lower()):
        return [("word", word[:cut]), ("clitic", word[cut:]), *clitics]
    return [("word", word), *clitics]
