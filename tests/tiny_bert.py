"""A small random BERT in Hugging Face's format, and a slow reference for its forward pass."""

import json
import string

import numpy as np
from safetensors.numpy import save_file
from scipy.special import erf, softmax

WIDTH, HIDDEN, HEADS, DEPTH = 64, 96, 2, 2
LETTERS = string.ascii_lowercase + string.digits + string.punctuation
PIECES = ["[UNK]", "[CLS]", "[SEP]", *LETTERS, *(f"##{x}" for x in LETTERS), "the", "walk", "##ing"]
MATRICES = {
    **{f"attention.self.{name}": (WIDTH, WIDTH) for name in ("query", "key", "value")},
    "attention.output.dense": (WIDTH, WIDTH),
    "intermediate.dense": (HIDDEN, WIDTH),
    "output.dense": (WIDTH, HIDDEN),
}


def save_tiny_bert(folder, **settings):
    random = np.random.default_rng(0)
    rows = {"word": len(PIECES), "position": 40, "token_type": 2}
    tensors = {
        f"embeddings.{kind}_embeddings.weight": random.normal(0, 0.3, (size, WIDTH))
        for kind, size in rows.items()
    }
    norms = ["embeddings.LayerNorm"]
    for layer in (f"encoder.layer.{i}" for i in range(DEPTH)):
        norms += [f"{layer}.attention.output.LayerNorm", f"{layer}.output.LayerNorm"]
        for name, shape in MATRICES.items():
            tensors[f"{layer}.{name}.weight"] = random.normal(0, shape[1] ** -0.5, shape)
            tensors[f"{layer}.{name}.bias"] = random.normal(0, 0.1, shape[0])
    for name in norms:
        tensors[f"{name}.weight"] = random.normal(1, 0.1, WIDTH)
        tensors[f"{name}.bias"] = random.normal(0, 0.1, WIDTH)
    folder.mkdir(exist_ok=True)
    save_file({k: v.astype(np.float32) for k, v in tensors.items()}, folder / "model.safetensors")
    config = {"model_type": "bert", "hidden_act": "gelu", "num_hidden_layers": DEPTH}
    config |= {"hidden_size": WIDTH, "intermediate_size": HIDDEN, "num_attention_heads": HEADS}
    (folder / "config.json").write_text(json.dumps(config | settings))
    vocab = {piece: i for i, piece in enumerate(PIECES)}
    tokenizer = {"model": {"vocab": vocab}, "normalizer": {"lowercase": True}}
    (folder / "tokenizer.json").write_text(json.dumps(tokenizer))
    return str(folder)


def reference(network, params, x):
    """`params` maps each node's id and a name to float64 weights."""

    def norm(node, rows):
        standard = (rows - rows.mean(1, keepdims=True)) / rows.std(1, keepdims=True)
        return standard * params[node.id, "gain"] + params[node.id, "bias"]

    def affine(block, name, rows):
        key = block.get_ref(name).id
        return rows @ params[key, "W"].T + params[key, "b"]

    def attend(qkv):
        q, k, v = qkv.reshape(len(qkv), 3, -1, WIDTH // HEADS).transpose(1, 2, 0, 3)
        return np.hstack(softmax(q @ k.transpose(0, 2, 1) / q.shape[2] ** 0.5, axis=2) @ v)

    tables = (params[network.id, name][getattr(x, name)] for name in network.param_names)
    states = norm(network.layers[0], sum(tables))
    for block in network.layers[1:]:
        windows = np.split(affine(block, "qkv", states), np.cumsum(x.lengths)[:-1])
        merged = affine(block, "merge", np.vstack(list(map(attend, windows))))
        states = norm(block.get_ref("first_norm"), states + merged)
        wide = affine(block, "expand", states)
        narrow = affine(block, "shrink", wide * (1 + erf(wide / 2**0.5)) / 2)
        states = norm(block.get_ref("second_norm"), states + narrow)
    return states
