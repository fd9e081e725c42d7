"""A Hugging Face transformer as a thinc shim. It runs on a GPU if torch finds one."""

import io
import json
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import safetensors.torch
import srsly
import torch
from thinc.api import Optimizer, Shim
from tokenizers import Tokenizer
from transformers import AutoConfig, AutoModel, AutoTokenizer

from ..errors import ModelError
from ..util.arrays import Floats, runs
from .packing import Rows, pack
from .torch_layers import Int8Linear, MixedLinear
from .wordpieces import CASES, Window, shortened, windows_of

_PIECES_AT_ONCE = 2000
_LONGEST_WINDOW = 500
_WEIGHT_DECAY = 0.01
# Those that take several sentences in a row, with our own positions and our own mask. Others fail,
# or like ModernBERT lose their pattern of attention.
_KINDS = "albert", "bert", "camembert", "distilbert", "electra", "mpnet", "roberta", "xlm-roberta"


class Settings(NamedTuple):
    learn_rate_ratio: float
    quantize: bool
    depth: int | None
    frozen: int
    mixed_precision: bool


class _Network(torch.nn.Module):
    def __init__(self, transformer: Any, settings: Settings) -> None:
        super().__init__()
        self.transformer = transformer
        for name, module in list(transformer.named_modules()):
            if type(module) is torch.nn.Linear and settings.quantize:
                transformer.set_submodule(name, Int8Linear(module))
            elif type(module) is torch.nn.Linear and settings.mixed_precision:
                transformer.set_submodule(name, MixedLinear(module))
        pieces = transformer.get_input_embeddings()
        # Pieces that the treebank lacks would be left behind by those that it has.
        pieces.requires_grad_(False)
        self.cases = torch.nn.Embedding(CASES, pieces.embedding_dim)
        torch.nn.init.zeros_(self.cases.weight)
        if settings.frozen:
            blocks = next(m for m in transformer.modules() if isinstance(m, torch.nn.ModuleList))
            for part in (self.cases, transformer.embeddings, blocks[: settings.frozen]):
                part.requires_grad_(False)
        self.dropouts = {m: m.p for m in transformer.modules() if isinstance(m, torch.nn.Dropout)}
        # RoBERTa counts positions from after its padding's number.
        self.first_position = getattr(transformer.embeddings, "padding_idx", -1) + 1

    def forward(self, rows: Rows) -> torch.Tensor:
        device = self.cases.weight.device
        pieces, cases, positions, windows, _, edges = (torch.from_numpy(a).to(device) for a in rows)
        apart = windows[:, None, :, None] != windows[:, None, None, :]
        states = self.transformer(
            inputs_embeds=self.transformer.get_input_embeddings()(pieces) + self.cases(cases),
            position_ids=positions + self.first_position,
            attention_mask=apart * -1e9,
        ).last_hidden_state
        # A few values are far larger than the rest, which the next layer's 7 bits cannot bear.
        return states.flatten(0, 1)[edges].flatten(1).tanh()


class Pretrained(Shim):
    """It saves the weights, their config and the tokenizer, so that loading needs no hub."""

    def __init__(self, name: str, settings: Settings) -> None:
        super().__init__(None)
        self._name, self._settings = name, settings

    @property
    def width(self) -> int:
        return 2 * self._model.transformer.config.hidden_size

    def fetch(self) -> None:
        try:
            config = AutoConfig.from_pretrained(self._name)
            if config.model_type not in _KINDS:
                raise ValueError(f"it is a {config.model_type}, and none of {', '.join(_KINDS)}.")
            tokenizer: Any = AutoTokenizer.from_pretrained(self._name)
            # Dropout on attention would rule out torch's fused kernel.
            config.attention_probs_dropout_prob = config.attention_dropout = 0.0
            if depth := self._settings.depth:
                config.num_hidden_layers = min(depth, config.num_hidden_layers)
            transformer = AutoModel.from_pretrained(self._name, config=config, dtype=torch.float32)
        except (OSError, ValueError) as error:
            raise ModelError(f"The transformer {self._name!r} does not load: {error}") from error
        marks = [tokenizer.cls_token_id, tokenizer.sep_token_id, tokenizer.unk_token_id]
        if None in marks:
            raise ModelError(f"The transformer {self._name!r} is no encoder of BERT's kind.")
        self._adopt(transformer, tokenizer.backend_tokenizer.to_str(), marks)

    def _adopt(self, transformer: Any, tokenizer: str, marks: Sequence[int]) -> None:
        if hasattr(transformer, "pooler"):
            transformer.pooler = None
        device = "cuda" if torch.cuda.is_available() else "cpu"
        self._model = _Network(transformer, self._settings).to(device)
        self._tokenizer, self._marks, self._optimizer = Tokenizer.from_str(tokenizer), marks, None
        self._tokenizer.no_padding()
        self._tokenizer.no_truncation()

    def _windows(self, sentences: Sequence[Sequence[str]]) -> list[Window]:
        words = list({word for sentence in sentences for word in sentence})
        # Byte-level tokenizers know a word by the space before it.
        found = (self._tokenizer.encode(f" {word}", add_special_tokens=False) for word in words)
        pieces = (shortened(encoding.ids or self._marks[2:]) for encoding in found)
        room = self._model.transformer.config.max_position_embeddings - self._model.first_position
        pieces_of = dict(zip(words, pieces, strict=True))
        return list(windows_of(sentences, pieces_of, min(room, _LONGEST_WINDOW)))

    def encode(
        self, sentences: Sequence[Sequence[str]], is_train: bool, dropout: float = 0.0
    ) -> tuple[Floats, Callable[[Floats], None]]:
        """A vector for each word. Dropout is at most what the transformer was trained with."""
        for layer, most in self._model.dropouts.items():
            layer.p = min(dropout, most)
        windows = sorted(self._windows(sentences), key=lambda window: window.size)
        output = np.empty((sum(map(len, sentences)), self.width), np.float32)
        parts = []
        self._model.train(is_train)
        with torch.set_grad_enabled(is_train):
            for some, _ in runs(np.array([one.size for one in windows], np.int32), _PIECES_AT_ONCE):
                rows = pack(windows[some], *self._marks[:2])
                vectors = self._model(rows)
                output[rows.words] = vectors.detach().cpu().numpy()
                parts += [(rows.words, vectors)] * is_train

        def backprop(d_output: Floats) -> None:
            for words, vectors in parts:
                vectors.backward(torch.from_numpy(d_output[words]).to(vectors.device))

        return output, backprop

    def finish_update(self, optimizer: Optimizer) -> None:
        """Follow the pipeline's optimiser, at a share of its rate."""
        learning = [weights for weights in self._model.parameters() if weights.grad is not None]
        if not learning:
            return
        rate = optimizer.learn_rate * self._settings.learn_rate_ratio
        self._adam().param_groups[0].update(lr=rate, betas=(optimizer.b1, optimizer.b2))
        if optimizer.grad_clip:
            torch.nn.utils.clip_grad_norm_(learning, optimizer.grad_clip)
        self._adam().step()
        self._adam().zero_grad()

    def _adam(self) -> torch.optim.Optimizer:
        if self._optimizer is None:
            learning = [weights for weights in self._model.parameters() if weights.requires_grad]
            self._optimizer = torch.optim.AdamW(learning, weight_decay=_WEIGHT_DECAY, fused=True)
        return self._optimizer

    def to_checkpoint(self) -> memoryview:
        """The weights with the optimiser's moments."""
        stream = io.BytesIO()
        torch.save([self._model.state_dict(), self._adam().state_dict()], stream)
        return stream.getbuffer()

    def from_checkpoint(self, data: bytes) -> None:
        weights, moments = torch.load(io.BytesIO(data), weights_only=True)
        self._model.load_state_dict(weights)
        self._adam().load_state_dict(moments)

    def to_bytes(self) -> bytes:
        return srsly.msgpack_dumps(
            {
                "config": self._model.transformer.config.to_json_string(use_diff=False),
                "tokenizer": self._tokenizer.to_str(),
                "marks": self._marks,
                "weights": safetensors.torch.save(self._model.state_dict()),
            }
        )

    def from_bytes(self, data: bytes) -> "Pretrained":
        state = srsly.msgpack_loads(data)
        config = AutoConfig.for_model(**json.loads(state["config"]))
        transformer = AutoModel.from_config(config, dtype=torch.float32, trust_remote_code=False)
        self._adopt(transformer, state["tokenizer"], state["marks"])
        self._model.load_state_dict(safetensors.torch.load(state["weights"]))
        return self
