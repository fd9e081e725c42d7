"""The networks and labels of the bundled pipelines, for pipes that are added one by one.

A network that `pretrained` chose is not the one in the pipe's `model` block. It remembers its own
block, which is saved with it, so it opens whatever later releases bundle.
"""

import json
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

import srsly
from spacy.pipeline.tok2vec import Tok2VecListener
from spacy.util import load_config, registry
from thinc.api import Model

Block: TypeAlias = dict[str, Any]

SHARED_ENCODER = "shared_encoder"
_BLOCK = "config_block"
_ENCODER = "tok2vec"


@cache
def blocks(folder: Path) -> dict[str, Block | None]:
    """The `model` block of each component of a bundled pipeline."""
    components = load_config(folder / "config.cfg", interpolate=True)["components"]
    return {name: settings.get("model") for name, settings in components.items()}


@cache
def labels(folder: Path) -> dict[str, list[str]]:
    return dict(srsly.read_json(folder / "meta.json")["labels"])


def encoder_of(model: Model) -> Model | None:
    return model.maybe_get_ref(_ENCODER) if _ENCODER in model.ref_names else None


def _built(block: Block, encoder: Model | None = None) -> Model:
    own = {key: value for key, value in block.items() if key != _ENCODER}
    settings = {key: value for key, value in own.items() if key != "@architectures"}
    build = registry.architectures.get(block["@architectures"])
    model: Model = build(**settings) if encoder is None else build(tok2vec=encoder, **settings)
    model.attrs[_BLOCK] = json.dumps(own)
    return model


def network(model: Model, block: Block | None, encoder_block: Block | None) -> Model:
    """`model` with these blocks, where given, for itself and its encoder. A listener stays."""
    old = encoder = encoder_of(model)
    if old is not None and encoder_block and not isinstance(old, Tok2VecListener):
        encoder = _built(encoder_block)
        model.replace_node(old, encoder)
    return _built(block, encoder) if block else model


def remembered_blocks(model: Model) -> list[Block | None]:
    """What `network` takes to make this one again."""
    texts = (part and part.attrs.get(_BLOCK) for part in (model, encoder_of(model)))
    return [json.loads(text) if text else None for text in texts]
