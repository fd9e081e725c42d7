"""What the encoders cost a word, and the share of a core's peak integer rate that they reach.

The share counts the products of their weights that are made, against all the time of encoding. The
peak is timed in the same rounds, on x86-64 with a C compiler.
"""

import argparse
import subprocess
import tempfile
import time
from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import spacy
from spacy.util import minibatch
from thinc.api import Model

import spacy_supertag
from spacy_supertag.engine import TokenBatch
from spacy_supertag.files.reading import read_lines
from spacy_supertag.kernels.cpu import Level, best_level
from spacy_supertag.neural.compiled_encoder import CompiledEncoder
from spacy_supertag.neural.encoder import BILSTM, encode_words
from spacy_supertag.neural.prepared import assembled

SENTENCES = 100  # in a round


def encoder_of(name: str) -> Model:
    pipe: Any = spacy_supertag.load(name).get_pipe("shared_encoder")
    model: Model = pipe.model
    return model


def products(model: Any, sentences: Sequence[Sequence[str]]) -> int:
    """Of weights and inputs. The BiLSTM makes none for a first layer that it looks up."""
    if model.name != BILSTM:
        layers = [layer for layer in model.shims[0].network.walk() if layer.name == "dense"]
        pieces = sum(2 + sum(len(model.shims[0]._pieces[w]) for w in own) for own in sentences)
        return int(pieces * sum(layer.get_dim("nI") * layer.get_dim("nO") for layer in layers))
    words = [word for sentence in sentences for word in sentence]
    sizes = [(lstm.get_dim("nI"), lstm.get_dim("nO")) for lstm in model.layers[2:]]
    known = np.count_nonzero(assembled(model, CompiledEncoder).places(words) >= 0)
    each = sum(4 * outputs * (inputs + outputs // 2) for inputs, outputs in sizes)
    return int(len(words) * each - known * 4 * sizes[0][0] * sizes[0][1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text", help="one sentence a line")
    parser.add_argument("--rounds", type=int, default=9)
    options = parser.parse_args()
    encoders = {name: encoder_of(name) for name in ("fast", "accurate")}
    docs = spacy.blank("en").pipe(
        islice(read_lines(options.text), (options.rounds + 2) * SENTENCES)
    )
    rounds = minibatch(([t.text for t in doc if not t.is_space] for doc in docs), SENTENCES)
    level, peaks = best_level(), []
    costs, rates = ({name: list[float]() for name in encoders} for _ in range(2))
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder, "peak")
        if level in (Level.AVX2, Level.AVX_VNNI, Level.VNNI):
            source = Path(__file__).with_name("peak.c")
            subprocess.run(["cc", "-O2", source, "-o", program], check=True)
        for sentences in rounds:
            batch = TokenBatch.of(sentences)
            for name, model in encoders.items():
                start = time.process_time()
                encode_words(model, batch.texts, batch.lengths)
                seconds = time.process_time() - start
                costs[name].append(1e6 * seconds / len(batch.texts))
                rates[name].append(products(model, sentences) / seconds)
            if program.exists():
                peaks.append(float(subprocess.check_output([program, level.name.lower()])))
    print(f"Instructions: {level.name.lower()}. Medians of {options.rounds} rounds.")
    for name in encoders:  # the first two rounds warm up
        rate = median(rates[name][2:])
        share = f"{rate / median(peaks):6.0%} of {median(peaks) / 1e9:.0f}" if peaks else ""
        print(f"{name:10}{median(costs[name][2:]):7.1f} µs a word{rate / 1e9:6.0f} GMAC/s{share}")


if __name__ == "__main__":
    main()
