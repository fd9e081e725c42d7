"""Giving a pipe the network of a bundled model, which its config does not describe.

Such a network remembers its config block, so a saved pipe opens whatever later releases bundle.
"""

import json
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

import srsly
from spacy.pipeline.tok2vec import Tok2VecListener
from spacy.util import load_config, registry
from thinc.api import Model

from spacy_supertag_factories import DEFAULT_MODELS

Block: TypeAlias = dict[str, Any]

_BLOCK = "config_block"
_ENCODER = "tok2vec"


@cache
def bundled_blocks(folder: Path) -> dict[str, Block | None]:
    """The `model` block of each component of a bundled pipeline."""
    components = load_config(folder / "config.cfg", interpolate=True)["components"]
    return {name: settings.get("model") for name, settings in components.items()}


@cache
def bundled_labels(folder: Path) -> dict[str, list[str]]:
    return dict(srsly.read_json(folder / "meta.json")["labels"])


def encoder_of(model: Model) -> Model | None:
    return model.maybe_get_ref(_ENCODER) if _ENCODER in model.ref_names else None


def _built(block: Block, encoder: Model | None) -> Model:
    if encoder is None:
        return registry.resolve({"model": block})["model"]
    settings = {key: value for key, value in block.items() if key != "@architectures"}
    return registry.architectures.get(block["@architectures"])(**settings | {_ENCODER: encoder})


def _remembering(block: Block, encoder: Model | None = None) -> Model:
    own = {key: value for key, value in block.items() if key != _ENCODER}
    model = _built(own, encoder)
    model.attrs[_BLOCK] = json.dumps(own)
    return model


def rebuilt(model: Model, block: Block | None, encoder_block: Block | None) -> Model:
    """`model` with these blocks, where given, for itself and its encoder. A listener stays."""
    old = encoder = encoder_of(model)
    if old is not None and encoder_block and not isinstance(old, Tok2VecListener):
        encoder = _remembering(encoder_block)
        model.replace_node(old, encoder)
    return _remembering(block, encoder) if block else model


def remembered_blocks(model: Model) -> list[Block | None]:
    """What `rebuilt` takes to make this network again."""
    texts = (part and part.attrs.get(_BLOCK) for part in (model, encoder_of(model)))
    return [json.loads(text) if text else None for text in texts]


def _outline(model: Model) -> list[Any]:
    return [
        (node.name, {dim: node.maybe_get_dim(dim) for dim in node.dim_names}, node.attrs)
        for node in model.walk()
    ]


def is_default(model: Model, factory: str) -> bool:
    """Whether an untrained network is the factory's default, but for listening to an encoder."""
    if factory not in DEFAULT_MODELS:
        return False
    encoder = encoder_of(model)
    listener = encoder if isinstance(encoder, Tok2VecListener) else None
    return _outline(model) == _outline(_built(DEFAULT_MODELS[factory], listener))
