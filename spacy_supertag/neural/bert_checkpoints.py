"""Reading a BERT that was saved in Hugging Face's format."""

import json
from pathlib import Path
from typing import Any

import numpy as np
from thinc.api import Model

from ..errors import ModelError
from ..kernels.gemm import dequantize, quantize
from .bert import Shape, bert
from .weights import replace_param
from .wordpieces import CASES, WordPieces

_PARTS = {
    "qkv": ["attention.self.query", "attention.self.key", "attention.self.value"],
    "merge": ["attention.output.dense"],
    "first_norm": ["attention.output.LayerNorm"],
    "expand": ["intermediate.dense"],
    "shrink": ["output.dense"],
    "second_norm": ["output.LayerNorm"],
}


def read_checkpoint(name: str, depth: int | None, window: int) -> tuple[Shape, Model, WordPieces]:
    """The lowest `depth` layers of the model that a folder or the hub has as `name`."""
    try:
        config, tokenizer, tensors = _files(name)
    except ImportError as error:
        advice = "pip install 'spacy-supertag[train]'"
        raise ModelError(f"Reading {name!r} needs {error.name}: {advice}") from error
    except (OSError, ValueError) as error:
        raise ModelError(f"The transformer {name!r} does not load: {error}") from error
    if (config.get("model_type"), config.get("hidden_act")) != ("bert", "gelu"):
        raise ModelError(f"{name!r} is no BERT. Use spacy_supertag.TransformerEncoder.v1 for it.")
    shape = Shape(
        min(depth or config["num_hidden_layers"], config["num_hidden_layers"]),
        *(config[key] for key in ("hidden_size", "intermediate_size", "num_attention_heads")),
    )
    if shape.width % (16 * shape.heads):
        raise ModelError(f"The attention heads of {name!r} must be a multiple of 16 values wide.")
    ids = tokenizer["model"]["vocab"]
    pieces = WordPieces(sorted(ids, key=ids.get), tokenizer["normalizer"]["lowercase"])
    return shape, _network(shape, tensors, window), pieces


def _files(name: str) -> tuple[Any, Any, dict[str, Any]]:
    from safetensors.numpy import load_file

    files = ["config.json", "tokenizer.json", "model.safetensors"]
    if Path(name).is_dir():
        paths = [Path(name, file) for file in files]
    else:
        from huggingface_hub import hf_hub_download

        paths = [Path(hf_hub_download(name, file)) for file in files]
    tensors = {
        key.removeprefix("bert.").replace(".gamma", ".weight").replace(".beta", ".bias"): value
        for key, value in load_file(paths[2]).items()
    }
    return json.loads(paths[0].read_bytes()), json.loads(paths[1].read_bytes()), tensors


def _network(shape: Shape, tensors: dict[str, Any], window: int) -> Model:
    def fill(layer: Model, sources: list[str]) -> None:
        for own, theirs in zip(layer.param_names, ("weight", "bias"), strict=True):
            replace_param(layer, own, np.concatenate([tensors[f"{s}.{theirs}"] for s in sources]))

    def table(kind: str) -> Any:
        return tensors[f"embeddings.{kind}_embeddings.weight"].astype(np.float32)

    network = bert(shape)
    replace_param(network, "pieces", dequantize(*quantize(table("word"))))
    replace_param(network, "positions", table("position")[:window] + table("token_type")[0])
    replace_param(network, "cases", np.zeros((CASES, shape.width)))
    fill(network.layers[0], ["embeddings.LayerNorm"])
    for i, block in enumerate(network.layers[1:]):
        for part, sources in _PARTS.items():
            fill(block.get_ref(part), [f"encoder.layer.{i}.{source}" for source in sources])
    return network
