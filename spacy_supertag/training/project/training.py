"""The step `train`: `spacy train`, which after a kill goes on from its last checkpoint."""

import shutil
from pathlib import Path
from typing import Any

from spacy.cli.train import train
from spacy.training.corpus import walk_corpus
from spacy.util import load_config

from ...util.allocator import keep_freed_memory
from .. import checkpoints
from ..work import fingerprint, tell


def train_network(config_path: Path, overrides: dict[str, Any], output: Path) -> None:
    """The weights and the learning rate go on where they were, and Adam's moments start anew."""
    config = load_config(config_path, overrides, interpolate=True)
    paths = config["paths"]
    inputs = walk_corpus(paths["train"], ".spacy")
    inputs += [Path(paths["vectors"], "vocab", "vectors")] if paths["vectors"] else []
    work = output / "unfinished"
    checkpoint = work / fingerprint(config.to_str(), *(file.read_bytes() for file in inputs))
    settings = config["training"]
    if done := checkpoints.steps_in(checkpoint):
        tell(f"Resuming after step {done}.")
        settings["max_steps"] = max(settings["max_steps"] - done, 1)
        settings["optimizer"]["learn_rate"] = {
            "@schedules": "spacy_supertag.resumed.v1",
            "schedule": settings["optimizer"]["learn_rate"],
            "steps": done,
        }
    settings["before_update"] = {
        "@callbacks": "spacy_supertag.checkpoints.v1",
        "path": str(checkpoint),
    }
    work.mkdir(parents=True, exist_ok=True)
    config.to_disk(work / "config.cfg")
    keep_freed_memory()
    train(work / "config.cfg", output)
    shutil.rmtree(work)
