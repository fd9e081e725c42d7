"""The feature templates. A model keeps its own copy, so these may change.

`h`, `m`, `o` and `b` are the head, the modifier, a part's third word and any word between the
first two. After the dot comes an attribute. The baseline follows McDonald et al. (2005) and
Carreras (2007). Koo et al. add the same shapes with short paths for tags and whole ones for words.
"""

import re
from collections.abc import Iterable

Kinds = dict[str, list[str]]

_TAG = re.compile(r"\.[tp]\b")
_CLUSTER = re.compile(r"\.c\d*\b")

# `W` stands for a word or a whole path, and `T` for a tag or a short path.
_ALONE = "h.W h.T, h.W, h.T, m.W m.T, m.W, m.T"
_LEXICAL = "h.W m.W, h.W m.T, h.T m.W, h.W h.T m.T, h.T m.W m.T"
_ALL_FOUR = "h.T m.W m.T h.W, h.W m.W m.T, h.W h.T m.W"
_BESIDE = "h.T m.T h-1.T, h.T m.T h+1.T, h.T m.T m-1.T, h.T m.T m+1.T"
_AROUND = (
    "h.T h+1.T m-1.T m.T, h-1.T h.T m-1.T m.T, h.T h+1.T m.T m+1.T, h-1.T h.T m.T m+1.T, "
    "h.T m.T b.T"
)


def _each(shapes: str, *fillings: str) -> list[str]:
    """The shapes with each filling, such as "w t", for `W` and `T`."""
    return [
        shape.strip().replace("W", filling.split()[0]).replace("T", filling.split()[-1])
        for filling in fillings or ["w t"]
        for shape in shapes.split(",")
    ]


def _also_with(atom: str, templates: Iterable[str]) -> list[str]:
    return [form for template in templates for form in (template, f"{atom} {template}")]


_ARC = [
    *_also_with(
        "distance",
        [
            *_each(f"{_ALONE}, {_LEXICAL}, {_ALL_FOUR}"),
            *_each(f"h.T m.T, {_BESIDE}, {_AROUND}", "t", "p"),
            *_each("h.T m.T, h.T m.t, h.t m.T", "c4", "c6", "c"),
            *_each("h.c, m.c, h.c6 m.w, h.w m.c6, h.c m.w, h.w m.c, h.c10 m.c10"),
            *_each(_BESIDE, "c6"),
        ],
    ),
    *_each(_AROUND, "c4"),
    *_each("h.c6 m.c6 b.c6, h.p m.p b.c6, h.c m.c6, h.c6 m.c, h.c10 m.p, h.p m.c10"),
    *_each("h.p m.p h-1.W, h.p m.p h+1.W, h.p m.p m-1.W, h.p m.p m+1.W", "w", "c6", "c"),
    *_each("h.w m.p, h.p m.w, h.p m.p m-1.p m-2.p, h.p m.p m+1.p m+2.p"),
    *_each("h.p m.p h-1.p h-2.p, h.p m.p h+1.p h+2.p, h.p m.p h.shape m.shape"),
    *_each("h.T m.T like_h.p, h.T m.T like_m.p, h.T m.T like_h.p like_m.p", "t", "p"),
    *_each("h.suf2 m.suf2 h.p m.p, h.suf1 m.suf1 h.p m.p, h.suf3 m.t, h.t m.suf3"),
]
_SECOND = [
    *_also_with("gap", _each("h.T m.T o.T, m.T o.T", "t", "p", "c4", "c6")),
    *_each("h.T o.T", "t", "c6"),
    *_each("m.W o.W, m.W o.T, m.T o.W, h.W o.W, h.W o.T, h.T o.W", "w t", "c t"),
    *_each("h.W m.p o.p, h.p m.W o.p, h.p m.p o.W", "w", "c6", "c"),
    *_each("h.t m.t o.w, h.W m.p o.w, h.p m.W o.w", "w", "c6", "c"),
    *_each("h.c6 m.c6 o.c, h.p m.p o.p o+1.p, h.p m.p o.p o-1.p, distance h.p m.p o.w"),
]
_PRUNER = [
    *_also_with("distance", _each("h.T m.T", "t", "p", "c6")),
    *_each("distance h.t, distance m.t, distance m.w, h.w m.p, h.p m.w, h.w m.w, distance h.w"),
    *_each(f"{_BESIDE}, h.T m.T b.T, h.T m.T like_h.T like_m.T", "p", "c6"),
    *_each("distance m.c, h.c m.c4, h.c4 m.c, h.p h+1.p m-1.p m.p, h.p h-1.p m.p m+1.p"),
]
_LABEL = [
    *_each("m.W, m.T, h.W, h.T, h.T m.T, h.W m.T, h.T m.W", "w t", "c c6"),
    *_each("h.w m.w, h.p m.p distance, m.t m-1.t, m.t m+1.t, h.t h-1.t, h.t h+1.t"),
    *_each("h.p m.p m-1.w, h.p m.p m+1.w, h.p m.p m-2.t, h.p m.c, h.c m.p"),
]
_RELATION = {
    "own": [
        *_LABEL,
        *_each("m.suf3, m.shape h.shape, h.suf3 m.p, h.c m.c, h.p m.p b.t, m.form, h.form m.p"),
        *_each("h.T m.T m.opener, h.T m.T h.opener, h.W m.opener, m.W m.opener", "w p", "c c6"),
    ],
    "child": _each("o.w, o.t m.p, h.p m.p o.w, h.p m.p o.p gap, h.p o.c, h.c6 m.c6 o.c6, m.w o.p"),
    "sibling": _each("m.p o.t gap, h.t m.p o.w, h.p m.p o.p, m.c6 o.c, m.w o.p"),
    "grandparent": _each("h.p m.p o.p, m.p o.w, m.w o.t, h.c6 m.c6 o.c6"),
}
_CROSSING = {
    "stay": _each("h.T m.T, m.T, h.T m.T m.opener, h.w m.T, h.T m.w, distance m.T", "t", "p", "c6"),
    "move": [
        *_each(
            "h.T m.T, h.T m.T o.T, h.T m.opener, h.w m.T, h.T m.w, h.w m.opener", "t", "p", "c6"
        ),
        *_each("h.w m.w, h.w, m.w, h.t, m.t, distance h.p m.p, h.p m.p b.p, h.p m.p h.opener"),
        *_each("h.suf2 m.suf2, h.suf3 m.opener, h.c m.opener, h.p m.p like_h.p"),
        *_each(_BESIDE, "p"),
    ],
}
_SPELLING = [
    *_each("m.form, m.shape, m.initial, m.pre2, m.pre3, m.pre5, m.suf1, m.suf2, m.suf3, m.suf4"),
    *_each("m.shape m-1.shape, m.shape m+1.shape, m.shape m.suf2, m-1.suf3, m+1.suf3"),
    *_each("m-1.W, m+1.W, m-2.W, m+2.W, m-1.W m.W, m.W m+1.W", "form", "c"),
    *_each("m.c4, m.c6, m.c10, m.c, m-1.c6, m+1.c6, m-1.c6 m.c6, m.c6 m+1.c6, m-1.c6 m+1.c6"),
]
_NEIGHBOURS = _each(
    "m-1.t, m+1.t, m-2.t m-1.t, m+1.t m+2.t, m-1.t m+1.t, m-1.t m.form, m.form m+1.t, "
    "m-1.t m.t m+1.t, m-1.p m.suf2, m.suf2 m+1.p, m.form m+1.p m+2.p, m-1.t m.c10, m.c10 m+1.t"
)

_MODELS: dict[str, Kinds] = {
    "pruner": {"arc": _PRUNER},
    "parts": {"arc": _ARC, "sibling": _SECOND, "inner": _SECOND, "outer": _SECOND},
    "labels": {"arc": _LABEL},
    "relations": _RELATION,
    "crossings": _CROSSING,
    "first_tags": {"word": _SPELLING},
    "second_tags": {"word": _SPELLING + _NEIGHBOURS},
}


def templates_of(model: str, use_tags: bool, use_clusters: bool) -> Kinds:
    return {
        kind: [
            template
            for template in dict.fromkeys(templates)
            if (use_tags or not _TAG.search(template))
            and (use_clusters or not _CLUSTER.search(template))
        ]
        for kind, templates in _MODELS[model].items()
    }
