"""Reading a BERT that was saved in Hugging Face's format."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from thinc.api import Model

from ..errors import ModelError
from ..kernels.gemm import dequantize, quantize
from .bert import Shape, bert
from .weights import replace_param
from .wordpieces import CASES, MARKS, Normalizer, WordPieces

_PARTS = {
    "qkv": ["attention.self.query", "attention.self.key", "attention.self.value"],
    "merge": ["attention.output.dense"],
    "first_norm": ["attention.output.LayerNorm"],
    "expand": ["intermediate.dense"],
    "shrink": ["output.dense"],
    "second_norm": ["output.LayerNorm"],
}
# What our kernels and our tokenizer do. A checkpoint may leave any of it unsaid.
_NETWORK: dict[str, object] = {
    "model_type": "bert",
    "hidden_act": "gelu",
    "position_embedding_type": "absolute",
}
_NETWORK |= {"layer_norm_eps": 1e-12, "is_decoder": False}
_TOKENIZER = {
    "model": {"type": "WordPiece", "continuing_subword_prefix": "##"},
    "normalizer": {"type": "BertNormalizer"},
    "pre_tokenizer": {"type": "BertPreTokenizer"},
}


def read_checkpoint(name: str, depth: int | None, window: int) -> tuple[Shape, Model, WordPieces]:
    """The lowest `depth` layers of the model that a folder or the hub has as `name`."""
    try:
        config = json.loads(_file(name, "config.json").read_bytes())
        _require(name, "config", config, _NETWORK)
        tokenizer = json.loads(_file(name, "tokenizer.json").read_bytes())
        for part, wanted in _TOKENIZER.items():
            _require(
                name, f"tokenizer's {part}", tokenizer.get(part, wanted) or {"type": None}, wanted
            )
        tensors = _tensors(name)
    except ImportError as error:
        advice = "pip install 'spacy-supertag[train]'"
        raise ModelError(f"Reading {name!r} needs {error.name}: {advice}") from error
    except ModelError:
        raise
    except (OSError, ValueError) as error:
        raise ModelError(f"The transformer {name!r} does not load: {error}") from error
    shape = Shape(
        min(depth or config["num_hidden_layers"], config["num_hidden_layers"]),
        *(config[key] for key in ("hidden_size", "intermediate_size", "num_attention_heads")),
    )
    if shape.width % (16 * shape.heads):
        raise ModelError(f"The attention heads of {name!r} must be a multiple of 16 values wide.")
    ids, settings = tokenizer["model"]["vocab"], tokenizer.get("normalizer", {})
    normalizer = Normalizer(**{key: settings[key] for key in Normalizer._fields if key in settings})
    if missing := [mark for mark in MARKS if mark not in ids]:
        raise _refusal(name, f"its tokenizer has no {missing[0]}")
    try:
        network = _network(shape, tensors, window)
    except KeyError as error:
        raise _refusal(name, f"it has no weights named {error}") from None
    return shape, network, WordPieces(sorted(ids, key=ids.get), normalizer)


def _refusal(name: str, cause: str) -> ModelError:
    return ModelError(
        f"{name!r} is no BERT that SmallTransformer can run: {cause}. "
        "Try spacy_supertag.TransformerEncoder.v1 for it."
    )


def _require(name: str, part: str, found: dict[str, Any], wanted: Mapping[str, object]) -> None:
    for key, value in wanted.items():
        if found.get(key, value) != value:
            raise _refusal(name, f"the {key} of its {part} is {found[key]!r}, and not {value!r}")


def _file(name: str, file: str) -> Path:
    if Path(name).is_dir():
        return Path(name, file)
    from huggingface_hub import hf_hub_download

    return Path(hf_hub_download(name, file))


def _tensors(name: str) -> dict[str, Any]:
    from safetensors import SafetensorError, safe_open

    tensors = {}
    try:
        with safe_open(_file(name, "model.safetensors"), "numpy") as stored:
            for key in stored.keys():  # noqa: SIM118 (it is no dict)
                if stored.get_slice(key).get_dtype() == "BF16":
                    raise _refusal(name, "its weights are in bfloat16")
                own = key.removeprefix("bert.").replace(".gamma", ".weight")
                tensors[own.replace(".beta", ".bias")] = stored.get_tensor(key)
    except SafetensorError as error:
        raise ValueError(error) from error
    return tensors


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
