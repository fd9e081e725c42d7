"""The choice of vector instructions, made when they are first needed."""

import os
from enum import IntEnum
from functools import cache

from ..errors import InputError
from . import _gemm

SETTING = "SPACY_SUPERTAG_SIMD"


class Level(IntEnum):
    """As in `cpu.h`."""

    PORTABLE = 0
    AVX2 = 1
    AVX_VNNI = 2
    VNNI = 3
    AMX = 4
    NEON = 5


# The setting is a limit, so that one value can serve machines of both kinds.
_RANKS = {level: int(level) for level in Level} | {Level.NEON: int(Level.AVX2)}


def usable_levels() -> list[Level]:
    """Those that the CPU has and the setting allows, the best last."""
    setting = os.environ.get(SETTING, "").strip() or "amx"
    if setting.upper() not in Level.__members__:
        names = ", ".join(level.name.lower() for level in Level)
        raise InputError(SETTING, None, f"{setting!r} is not one of {names}. Set one, or unset it.")
    limit = _RANKS[Level[setting.upper()]]
    return [level for level, rank in _RANKS.items() if rank <= limit and _gemm.can_run(level)]


@cache
def best_level() -> Level:
    return usable_levels()[-1]
