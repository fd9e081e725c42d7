"""Load changed model files, and parse with those that load (Unix).

Most changes are made inside the checksum, which would otherwise catch them all. Loading must work
or raise `ModelError`. Parsing with such a forgery may raise anything, but must not crash or hang.
"""

import argparse
import faulthandler
import os
import random
import sys
import time
import traceback
import warnings
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import spacy
from spacy.language import Language

from spacy_supertag import ModelError
from spacy_supertag.files import model_files

SAMPLE = Path(__file__).parent.parent / "tests" / "saved" / f"format-{model_files.FORMAT_VERSION}"
TEXT = "She put the report on my desk in Rome. They want to leave. Zxq ( ."
NUMBERS = [0, 1, -1, -2, 2, 127, 255, 70000, 2**31 - 1, -(2**31), float("nan"), float("inf")]
OUTCOMES = {0: "parsed", 3: "refused", 4: "loaded, and then raised"}


def changed_array(array: Any, rng: random.Random) -> Any:
    kind, array = rng.randrange(8), array.copy()
    if kind < 4 and array.size:
        value = np.array(rng.choice([*NUMBERS, rng.choice(array.ravel()) + 1.0])).astype(
            array.dtype
        )
        array.ravel()[rng.randrange(array.size) if kind else slice(None)] = value
        return array
    if kind == 4:
        return array.astype(rng.choice([np.int8, np.int32, np.float32, np.float64]))
    axis = rng.randrange(array.ndim)
    size = rng.choice([0, 1, array.shape[axis] - 1, array.shape[axis] // 2, array.shape[axis] + 1])
    return np.resize(array, [max(size, 0) if i == axis else n for i, n in enumerate(array.shape)])


def changed(value: Any, rng: random.Random) -> Any:
    if isinstance(value, np.ndarray):
        return changed_array(value, rng)
    if isinstance(value, dict | list) and value and rng.random() < 0.92:
        keys = list(value) if isinstance(value, dict) else range(len(value))
        key = rng.choice(
            [key for key in keys if type(value[key]) is not dict or value[key]] or keys
        )
        value[key] = changed(value[key], rng)
        return value
    if isinstance(value, list):
        return rng.choice([value[1:], value[::-1], value * 2, value[:1], []])
    if isinstance(value, str | bytes) and value:
        cut = rng.randrange(len(value))
        return rng.choice([value[:cut], value[cut:], value * 2])
    return rng.choice([*NUMBERS, None, "", {}])


def forged(data: bytes, rng: random.Random) -> bytes:
    if rng.random() < 0.1:
        cut = rng.randrange(len(data))
        return data[:cut] + rng.choice([b"", rng.randbytes(1) + data[cut + 1 :]])
    return model_files.pack(changed(model_files.unpack(data, "sample"), rng), compress=False)


def attempt(nlp: Language, files: dict[str, bytes], seed: int) -> int:
    """A key of OUTCOMES."""
    rng = random.Random(seed)
    # These two have the most parts.
    name = rng.choice([*files, *["pcfg_parser", "cluster_parser"] * 3])
    pipe: Any = nlp.get_pipe(name)
    try:
        pipe.from_bytes(forged(files[name], rng))
    except ModelError:
        return 3
    with suppress(Exception):
        for use_scorer in (True, False):
            pipe.use_scorer = use_scorer
            nlp(TEXT)
        return 0
    return 4


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--seed", type=int, default=0, help="the first; each attempt adds one")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    nlp, outcomes = spacy.load(SAMPLE / "pipeline"), Counter[str]()
    files = {name: (SAMPLE / "pipeline" / name / "model").read_bytes() for name in nlp.pipe_names}
    nlp(TEXT)
    end, seed = time.monotonic() + options.seconds, options.seed
    while not outcomes or time.monotonic() < end:
        if not (child := os.fork()):
            faulthandler.enable()
            faulthandler.dump_traceback_later(10, exit=True)
            status = 1
            try:
                status = attempt(nlp, files, seed)
            except Exception:
                traceback.print_exc(limit=-2)
            os._exit(status)
        outcome = OUTCOMES.get(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), "FAILED")
        if outcome == "FAILED":
            print(f"FAILED with --seed {seed}", file=sys.stderr, flush=True)
        outcomes[outcome] += 1
        seed += 1
    print(dict(outcomes))
    sys.exit(outcomes["FAILED"] > 0)


if __name__ == "__main__":
    main()
