"""The settings of `spacy-supertag em`, and their config file. docs/training.md explains each."""

import configparser
import math
from dataclasses import dataclass, fields
from itertools import pairwise
from typing import Any

from thinc.api import Config, ConfigValidationError

from ...errors import InputError
from ...files.reading import read_lines
from ...pcfg.estimators import ESTIMATORS, Estimator

COUNTS = ("expected", "viterbi", "supertagger")


@dataclass(frozen=True)
class Settings:
    estimator: Estimator = Estimator()  # noqa: RUF009 (it is frozen)
    counts: str = "expected"
    rounds: int = 3
    max_length: int = 24
    min_count: int = 2


def _is_whole(value: Any) -> bool:
    return type(value) is int and value >= 1


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and math.isfinite(value)


_WHOLE = "a whole number of 1 or more", _is_whole
_POSITIVE = "a number above 0", lambda value: _is_number(value) and value > 0
_CHECKS = {
    "estimator": (f"one of {', '.join(ESTIMATORS)}", ESTIMATORS.__contains__),
    "counts": (f"one of {', '.join(COUNTS)}", COUNTS.__contains__),
    **dict.fromkeys(["rounds", "max_length", "min_count", "fixed_from"], _WHOLE),
    **dict.fromkeys(["text_weight", "treebank_weight"], _POSITIVE),
    "prior": ("a number from 0 to 4", lambda value: _is_number(value) and 0 <= value <= 4),
    "lambdas": (
        "a number from 0 to below 1, or a list of them",
        lambda values: values and all(_is_number(value) and 0 <= value < 1 for value in values),
    ),
    "lambda_bounds": (
        "a rising list of whole numbers",
        lambda values: all(map(_is_whole, values)) and all(a < b for a, b in pairwise(values)),
    ),
}


def read_settings(path: str) -> Settings:
    """The defaults, changed by the `[em]` block of a config file."""
    try:
        block = Config().from_str("".join(read_lines(path)), interpolate=False).get("em")
    except (ConfigValidationError, configparser.Error) as error:
        raise InputError(path, None, f"this is no config file: {str(error).strip()}") from None
    if block is None:
        raise InputError(path, None, "there is no [em] block.")
    for name in block.keys() & {"lambdas", "lambda_bounds"}:
        block[name] = tuple(block[name]) if isinstance(block[name], list) else (block[name],)
    if len(block.get("lambdas", ())) == 1:
        block.setdefault("lambda_bounds", ())
    for name, value in block.items():
        if name not in _CHECKS:
            raise InputError(path, None, f"[em] has no {name!r}. It has {', '.join(_CHECKS)}.")
        if not _CHECKS[name][1](value):
            raise InputError(path, None, f"{name} must be {_CHECKS[name][0]}, not {value!r}.")
    estimator = Estimator(
        **{f.name: block.pop(f.name) for f in fields(Estimator) if f.name in block}
    )
    if len(estimator.lambdas) != len(estimator.lambda_bounds) + 1:
        raise InputError(path, None, "lambdas must have one more value than lambda_bounds.")
    return Settings(estimator, **block)
