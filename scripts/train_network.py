"""Train an encoder with all its heads, on gold and model-labelled instances.

After a kill, the same command goes on from the checkpoint beside its output. `assemble.py` makes a
pipeline of the result.
"""

import argparse
import json
from pathlib import Path
from random import Random
from typing import Any

import spacy
from thinc.api import fix_random_seed

from spacy_supertag.files import model_files
from spacy_supertag.training.checkpoints import interpolate
from spacy_supertag.training.loop import Plan, train
from spacy_supertag.training.multitask.assembly import detached, load_network
from spacy_supertag.training.multitask.instances import Instances
from spacy_supertag.training.multitask.inventory import Inventory
from spacy_supertag.training.multitask.network import Network
from spacy_supertag.training.multitask.sampling import Source, batches
from spacy_supertag.training.teacher.encoder import ARCHITECTURE as TEACHER_ARCHITECTURE
from spacy_supertag.training.teacher.states import StateStore
from spacy_supertag.training.work import fingerprint

FROZEN, SAMPLE = "en_core_web_trf", 300  # the teacher's, and the sentences that it is rounded for
ENCODERS: dict[str, dict[str, Any]] = {
    "bilstm": {
        "@architectures": "spacy_supertag.BiLSTMEncoder.v1",
        "width": 320,
        "depth": 3,
        "embed_width": 192,
        "vector_width": 64,
        "most_words": 32000,
        "spelling_rows": 16381,
    },
    "minilm": {
        "@architectures": "spacy_supertag.SmallTransformer.v1",
        "name": "sentence-transformers/all-MiniLM-L12-v2",
        "depth": 12,
        "learn_rate_ratio": 0.12,
    },
    "teacher": {"@architectures": TEACHER_ARCHITECTURE, "width": 512, "depth": 2},
}


class WithFrozenRoles:
    """The encoder learns to give the role head what that already reads."""

    def __init__(self, network: Network) -> None:
        self.models = [model for model in network.models if model is not network.roles]
        self.learn = network.learn


def data_of(argument: str) -> list[tuple[Instances, float]]:
    name, _, weight = argument.partition("=")
    files = sorted(Path(name).glob("*.npz")) if Path(name).is_dir() else [Path(name)]
    return [(Instances.from_disk(file), float(weight or 1)) for file in files]


def untrained(options: argparse.Namespace, data: list[tuple[Instances, float]]) -> Network:
    inventory = Inventory.from_state(model_files.read(options.labels))
    words = [word for instances, _ in data for word in instances.words]
    vocab = (spacy.load(options.vectors) if options.vectors else spacy.blank("en")).vocab
    changes = {key: json.loads(value) for key, value in (one.split("=") for one in options.set)}
    if options.encoder == "teacher":
        changes["states"] = options.states
        sample = Random(0).sample(data[0][0], min(SAMPLE, len(data[0][0])))
        StateStore.create(Path(options.states), FROZEN, [one.words for one in sample])
    return Network.untrained(inventory, ENCODERS[options.encoder] | changes, words, vocab)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="+", metavar="PATH[=WEIGHT]")
    start = parser.add_mutually_exclusive_group(required=True)
    start.add_argument("--encoder", choices=ENCODERS, help="of a new network")
    start.add_argument("--start", help="a trained network or a pipeline to go on from")
    parser.add_argument("--labels", type=Path, help="for a new one, from prepare_treebanks.py")
    parser.add_argument("--set", nargs="+", default=[], metavar="KEY=JSON", help="of the encoder")
    parser.add_argument("--vectors", help="for the BiLSTM, from count_vectors.py")
    parser.add_argument("--states", default="states", help="a folder for the teacher's RoBERTa")
    parser.add_argument("--distinct", type=float, help="draw only this many words, and repeat them")
    parser.add_argument("--freeze-roles", action="store_true", help="that head stays as it is")
    parser.add_argument("--dropout", type=float, default=0.1)
    parser.add_argument("--arc-weight", type=float, default=1, help="beside the trees' loss")
    parser.add_argument("--role-weight", type=float, default=1, help="likewise")
    parser.add_argument("--keep", type=float, help="the share of --start's weights in the result")
    parser.add_argument("--steps", type=int, required=True)
    parser.add_argument("--batch-words", type=int, default=1000)
    parser.add_argument("--learn-rate", type=float, default=2e-3)
    parser.add_argument("-o", "--output", type=Path, required=True)
    options = parser.parse_args()
    if options.encoder and not options.labels:
        parser.error("--encoder needs --labels")
    if options.keep and not options.start:
        parser.error("--keep needs --start")
    data = [pair for own in options.data for pair in data_of(own)]
    sources = [Source(*pair) for pair in data]
    fix_random_seed(0)
    network = detached(load_network(options.start)) if options.start else untrained(options, data)
    network.arc_weight, network.role_weight = options.arc_weight, options.role_weight
    plan = Plan(options.steps, options.learn_rate, dropout=options.dropout)
    first = network.to_bytes() if options.start else b""
    recipe = fingerprint(vars(options), first, [instances.size for instances, _ in data])
    checkpoint = options.output.with_suffix(f".{recipe[:8]}.checkpoint")
    lessons = batches(sources, options.batch_words, distinct=options.distinct)
    train(WithFrozenRoles(network) if options.freeze_roles else network, lessons, plan, checkpoint)
    if options.keep:  # a mean of the two forgets less (Wortsman et al. 2022)
        interpolate(network.models, detached(load_network(options.start)).models, options.keep)
    network.to_disk(options.output)
    checkpoint.unlink(missing_ok=True)


if __name__ == "__main__":
    main()
