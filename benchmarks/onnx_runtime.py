"""Our BERT kernels beside ONNX Runtime, on one core: time a word, and distance from the floats.

It needs the `benchmark` extra, and downloads both forms of all-MiniLM-L6-v2.
"""

import argparse
import time
from collections.abc import Callable, Sequence
from itertools import islice
from pathlib import Path
from statistics import median

import numpy as np
import onnxruntime
import spacy
from huggingface_hub import hf_hub_download

from spacy_supertag.files.reading import read_lines
from spacy_supertag.kernels.cpu import best_level
from spacy_supertag.neural.bert_checkpoints import read_checkpoint
from spacy_supertag.neural.wordpieces import Pieces, joined, windows_of
from spacy_supertag.util.arrays import Floats, runs

MODEL, EXPORTED = "sentence-transformers/all-MiniLM-L6-v2", "Xenova/all-MiniLM-L6-v2"
FILES = {"floats": "onnx/model.onnx", "8 bits": "onnx/model_quantized.onnx"}
WINDOW, PIECES_AT_ONCE, ROUNDS = 192, 256, 5

Encode = Callable[[Pieces], Floats]


def exported(file: str) -> Encode:
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    session = onnxruntime.InferenceSession(hf_hub_download(EXPORTED, file), options)

    def encode(x: Pieces) -> Floats:
        is_piece = np.arange(x.lengths.max()) < x.lengths[:, None]
        ids = np.zeros(is_piece.shape, np.int64)
        ids[is_piece] = x.pieces
        inputs = {
            "input_ids": ids,
            "attention_mask": is_piece.astype(np.int64),
            "token_type_ids": np.zeros_like(ids),
        }
        return session.run(None, inputs)[0][is_piece]

    return encode


def seconds(encode: Encode, batches: Sequence[Pieces]) -> float:
    start = time.process_time()
    for batch in batches:
        encode(batch)
    return time.process_time() - start


def mean_cosine(a: Floats, b: Floats) -> float:
    return float(np.mean((a * b).sum(1) / np.linalg.norm(a, axis=1) / np.linalg.norm(b, axis=1)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text", help="one sentence a line")
    parser.add_argument("--sentences", type=int, default=100)
    options = parser.parse_args()
    lines = (line.strip() for line in islice(read_lines(options.text), options.sentences))
    sentences = [[token.text for token in doc] for doc in spacy.blank("en").pipe(lines)]
    _, network, pieces = read_checkpoint(MODEL, None, WINDOW)
    # Sorting spares ONNX Runtime nearly all padding. Ours needs none.
    windows = sorted(windows_of(sentences, pieces, WINDOW), key=lambda window: window.size)
    groups = runs(np.array([window.size for window in windows], np.int32), PIECES_AT_ONCE)
    batched = [joined(windows[some], pieces.start, pieces.end) for some, _ in groups]
    single = [joined([window], pieces.start, pieces.end) for window in windows]

    encoders = {f"ONNX Runtime, {name}": exported(file) for name, file in FILES.items()}
    encoders["ours, 7 bits"] = network.predict
    vectors = [np.vstack(list(map(encode, batched))) for encode in encoders.values()]
    rounds = [
        [
            [seconds(encode, batches) for batches in (batched, single)]
            for encode in encoders.values()
        ]
        for _ in range(ROUNDS)
    ]
    words = sum(map(len, sentences))
    installed = sum(file.stat().st_size for file in Path(onnxruntime.__path__[0]).rglob("*.*"))
    print(
        f"Instructions: {best_level().name.lower()}. {words:,} words, medians of {ROUNDS} rounds."
    )
    print(f"ONNX Runtime {onnxruntime.__version__} takes {installed / 1e6:.0f} MB installed.")
    print(f"{'µs a word':24}{'batches':>10}{'one by one':>12}{'cosine with floats':>20}")
    for i, name in enumerate(encoders):
        many, one = (median(times[i][way] for times in rounds) / words * 1e6 for way in (0, 1))
        print(f"{name:24}{many:10.0f}{one:12.0f}{mean_cosine(vectors[i], vectors[0]):20.4f}")


if __name__ == "__main__":
    main()
