"""A spaCy pipeline from a trained network and a grammar, and the network inside a pipeline."""

from pathlib import Path
from typing import Any, cast

from spacy.language import Language
from spacy.util import registry
from thinc.api import Config, Model, noop

from ...dependency.model import DependencyModel
from ...errors import ModelError
from ...files import model_files
from ...loading import load, pipes_of
from ...migrations.networks import has_reader
from ...neural import weights
from ...pcfg.parser import Pcfg
from ...semantics.roles.labeler import Labeler
from .ensemble import ensemble
from .inventory import Inventory
from .network import HIDDEN_WIDTH, Network

_COPIED_BEFORE, _COPIED_AFTER = ["sentence_splitter"], ["pp_resolver"]
_HEADS = "supertagger", "pcfg_parser", "cluster_parser", "morph_lemmatizer"


def assemble(network: Network, pcfg: Pcfg, clusters: dict[str, str], base: Language) -> Language:
    """The tokenizer, the splitter and the PP resolver are those of `base`.

    The head for morphology, which needs a lexicon too, and then that for roles, are left to add.
    """
    own = {"lang": base.lang, "tokenizer": base.config["nlp"]["tokenizer"], "batch_size": 256}
    config = Config({"nlp": own})
    nlp = type(base).from_config(config)
    cast(Any, nlp.tokenizer).from_bytes(cast(Any, base.tokenizer).to_bytes(exclude=["vocab"]))
    for name in filter(base.has_pipe, _COPIED_BEFORE):
        nlp.add_pipe(name, source=base)
    _add(
        nlp, "shared_encoder", network.encoder_config, {"model": weights.to_state(network.encoder)}
    )
    _add_heads(nlp, network, pcfg, clusters)
    for name in filter(base.has_pipe, _COPIED_AFTER):
        nlp.add_pipe(name, source=base)
    return nlp


def _add_heads(nlp: Language, network: Network, pcfg: Pcfg, clusters: dict[str, str]) -> None:
    listener = _listener(network.encoder.get_dim("nO"))

    def add(name: str, architecture: str, trained: Model, state: Any, **settings: Any) -> None:
        config = {"@architectures": f"spacy_supertag.{architecture}", "tok2vec": listener}
        model = registry.resolve({"model": config | settings})["model"]
        if name == "supertagger":
            model.layers[1] = trained
        else:
            listening = model.layers[0]
            model = trained.copy()
            model.replace_node(model.layers[0], listening)
        _add(nlp, name, config | settings, {"model": weights.to_state(model)} | state)

    trees = network.inventory.trees
    tagger = network.spans.get_ref("supertags")
    add("supertagger", "Supertagger.v1", tagger, {"labels": trees.supertags, "lifts": None})
    labels = {"supertags": trees.supertags, "span_labels": trees.span_labels}
    grammar = pcfg.to_state() | labels
    add("pcfg_parser", "SpanScorer.v1", network.spans, grammar, hidden_width=HIDDEN_WIDTH)
    arcs = DependencyModel.without_perceptron(network.inventory.arcs, clusters).to_state()
    add("cluster_parser", "ArcScorer.v2", network.arcs, arcs, hidden_width=HIDDEN_WIDTH)


def _add(nlp: Language, name: str, model: dict[str, Any], state: dict[str, Any]) -> None:
    cast(Any, nlp.add_pipe(name, config={"model": model})).from_bytes(model_files.pack(state))


def add_role_labeler(nlp: Language, trained: Labeler) -> None:
    """At the end, since it reads the lemmas, and in place of any that is there."""
    if "role_labeler" in nlp.component_names:
        nlp.remove_pipe("role_labeler")
    listener = _listener(trained.model.get_ref("words").get_dim("nI"))
    model = {"tok2vec": listener, "hidden_width": trained.model.get_dim("nH")}
    cast(Any, nlp.add_pipe("role_labeler", config={"model": model})).adopt(trained)


def _listener(width: int) -> dict[str, Any]:
    name = "spacy.Tok2VecListener.v1"
    return {"@architectures": name, "width": width, "upstream": "shared_encoder"}


def network_of(nlp: Language) -> Network | None:
    """The layers of a pipeline like those of `assemble`. Training them trains the pipeline."""
    found = [pipes_of(nlp, factory) for factory in ("shared_encoder", *_HEADS)]
    if any(len(pipes) != 1 for pipes in found):
        return None
    encoder, tagger, trees, arcs, morphology = (pipes[0] for pipes in found)
    labelers = (pipe for pipe in pipes_of(nlp, "role_labeler") if pipe.name in encoder.listener_map)
    roles: Any = next(labelers, None)
    heads = filter(None, (tagger, trees, arcs, morphology, roles))
    if set(encoder.listener_map) != {pipe.name for pipe in heads}:
        return None
    if not (trees.use_scorer and arcs.use_scorer) or has_reader(arcs.model):
        return None
    inventory = Inventory(trees.targets, arcs.dependency_model.labels, list(morphology.labels))
    if list(tagger.labels) != inventory.trees.supertags:
        return None
    config = dict(nlp.get_pipe_config(encoder.name)["model"])
    features = morphology.model.layers[1]
    inventory.roles = roles and roles.labeler.inventory
    models = encoder.model, trees.model, arcs.model, features, roles and roles.model
    return Network(inventory, config, *models)


def require_network(nlp: Language) -> Network:
    if (network := network_of(nlp)) is None:
        raise ModelError("The pipeline has no encoder with all the heads of the bundled ones.")
    return network


def load_network(name: str) -> Network:
    """From a file of `Network.to_disk`, or from a pipeline. `A+B` is an ensemble of two."""
    if "+" in name and not Path(name).exists():
        return ensemble(list(map(load_network, name.split("+"))))
    return Network.from_disk(Path(name)) if Path(name).is_file() else require_network(load(name))


def detached(network: Network) -> Network:
    """Without the listeners of its pipeline, which is spoilt, so that it can be saved alone."""
    for head in filter(None, (network.spans, network.arcs, network.roles)):
        head.replace_node(head.layers[0], noop())
    return network


def copy_to_supertagger(nlp: Language) -> None:
    """After its network was trained: the supertagger's layer is a copy of the span scorer's."""
    tagger, trees = (pipes_of(nlp, factory)[0].model for factory in _HEADS[:2])
    for name in ("W", "b"):
        trained = weights.param(trees.get_ref("supertags"), name)
        weights.replace_param(tagger.layers[1], name, trained.copy())
