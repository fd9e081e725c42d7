"""Take the attention heads and feed-forward units that matter least out of a small transformer.

The result is faster and a little worse. `train_network.py --start` wins the loss back.
"""

import argparse
from itertools import islice
from pathlib import Path
from typing import Any

from train_network import data_of

from spacy_supertag.neural.encoder import SMALL_TRANSFORMER
from spacy_supertag.training.multitask.assembly import detached, load_network
from spacy_supertag.training.multitask.sampling import Source, batches
from spacy_supertag.training.pruning import Moments, pairs_of, prune


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("network", help="from train_network.py, or a pipeline")
    parser.add_argument("data", nargs="+", metavar="PATH[=WEIGHT]", help="gold, to estimate losses")
    parser.add_argument("--weights", type=float, required=True, help="the most left in its blocks")
    parser.add_argument("--steps", type=int, default=60, help="of 900 words each")
    parser.add_argument("-o", "--output", type=Path, required=True)
    options = parser.parse_args()
    network, watched = (detached(load_network(options.network)) for _ in range(2))
    if network.encoder.name != SMALL_TRANSFORMER:
        parser.error(f"{options.network} has no SmallTransformer to prune")
    shims: list[Any] = network.encoder.shims + watched.encoder.shims
    pairs, watched_pairs = (pairs_of(shim.network) for shim in shims)
    moments = [Moments(pair.reader) for pair in watched_pairs]
    sources = [Source(*pair) for own in options.data for pair in data_of(own)]
    for batch in islice(batches(sources, 900), options.steps):
        watched.learn(batch, 0.0)
    prune(pairs, moments, options.weights)
    network.to_disk(options.output)
    for name, own in ("Attention", pairs[::2]), ("Feed-forward", pairs[1::2]):
        print(f"{name} widths:", *(pair.reader.get_dim("nI") for pair in own))


if __name__ == "__main__":
    main()
