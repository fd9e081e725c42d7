"""The factories of spacy-supertag's components, which spaCy finds through entry points.

spaCy imports this module into every program that makes a pipeline. So it lies outside the package,
and imports the package only when a component is made: until then no extension is registered.
"""

from collections.abc import Callable
from importlib import import_module
from typing import Any, TypeAlias, TypeVar

from spacy.language import Language
from spacy.util import registry
from thinc.api import Model

Scorer: TypeAlias = Callable[..., dict[str, Any]] | None
_Factory = TypeVar("_Factory", bound=Callable[..., Any])

DEFAULT_ENCODER = {
    "@architectures": "spacy_supertag.BiLSTMEncoder.v1",
    "width": 320,
    "depth": 3,
    "embed_width": 192,
    "vector_width": 64,
    "most_words": 32000,
    "spelling_rows": 16381,
}
_TAGGER = {"@architectures": "spacy_supertag.Supertagger.v1", "tok2vec": DEFAULT_ENCODER}
DEFAULT_MODELS: dict[str, dict[str, Any]] = {
    "sentence_splitter": {
        "@architectures": "spacy_supertag.SentenceSplitter.v2",
        "width": 96,
        "rows": 32749,
        "depth": 2,
    },
    "shared_encoder": DEFAULT_ENCODER,
    "supertagger": _TAGGER,
    "morph_lemmatizer": _TAGGER,
    "role_labeler": {
        "@architectures": "spacy_supertag.RoleScorer.v1",
        "tok2vec": DEFAULT_ENCODER,
        "hidden_width": 128,
    },
    "pcfg_parser": {
        "@architectures": "spacy_supertag.SpanScorer.v1",
        "tok2vec": DEFAULT_ENCODER,
        "hidden_width": 256,
    },
    "cluster_parser": {
        "@architectures": "spacy_supertag.ArcScorer.v2",
        "tok2vec": DEFAULT_ENCODER,
        "hidden_width": 256,
    },
}


def _module(name: str) -> Any:
    return import_module(f"spacy_supertag.components.{name}")


def _factory(
    name: str, settings: dict[str, Any], scores: dict[str, float | None], **meta: list[str]
) -> Callable[[_Factory], _Factory]:
    """`Language.factory`, with the default model, and with a scorer if there are scores."""
    if name in DEFAULT_MODELS:
        settings = {"model": DEFAULT_MODELS[name], **settings}
    if scores:
        module = "ltag" if name.startswith("ltag") else name
        scorer = f"spacy_supertag.{name}_scorer.v1"
        registry.scorers(scorer, func=lambda: getattr(_module(module), f"{name}_score"))
        settings = {**settings, "scorer": {"@scorers": scorer}}

    def register(make: _Factory) -> _Factory:
        if name not in registry.factories:  # a program's own component of this name stays
            options: dict[str, Any] = {"default_config": settings, "default_score_weights": scores}
            Language.factory(name, func=make, **options, **meta)  # type: ignore[arg-type]
        return make

    return register


@_factory(
    "sentence_splitter",
    {"overwrite": False, "pretrained": None},
    {"sents_f": 1.0, "sents_p": 0.0, "sents_r": 0.0},
    assigns=["token.is_sent_start", "doc.sents"],
)
def make_sentence_splitter(
    nlp: Language, name: str, model: Model, overwrite: bool, pretrained: str | None, scorer: Scorer
) -> Any:
    pipe = _module("sentence_splitter").SentenceSplitter(nlp.vocab, model, name, overwrite)
    return pipe.configured(pretrained, scorer)


@_factory("shared_encoder", {"pretrained": None}, {}, assigns=["doc.tensor"])
def make_shared_encoder(nlp: Language, name: str, model: Model, pretrained: str | None) -> Any:
    return _module("shared_encoder").SharedEncoder(nlp.vocab, model, name).configured(pretrained)


@_factory(
    "supertagger",
    {"n_best": 5, "overwrite": False, "pretrained": None},
    {"supertag_acc": 1.0, "verb_supertag_acc": 0.0, "tag_acc": 0.0},
    assigns=["token.tag", "token.pos", "token._.supertag", "token._.frame", "token._.supertags"],
)
def make_supertagger(
    nlp: Language,
    name: str,
    model: Model,
    n_best: int,
    overwrite: bool,
    pretrained: str | None,
    scorer: Scorer,
) -> Any:
    pipe = _module("supertagger").Supertagger(nlp, model, name, n_best, overwrite)
    return pipe.configured(pretrained, scorer)


@_factory(
    "morph_lemmatizer",
    {"overwrite": False, "pretrained": None},
    {"morph_acc": 0.5, "lemma_acc": 0.5},
    requires=["token.tag"],
    assigns=["token.morph", "token.lemma"],
)
def make_morph_lemmatizer(
    nlp: Language, name: str, model: Model, overwrite: bool, pretrained: str | None, scorer: Scorer
) -> Any:
    pipe = _module("morph_lemmatizer").MorphLemmatizer(nlp.vocab, model, name, overwrite)
    return pipe.configured(pretrained, scorer)


_OF_TREES = ["span._.tree", "span._.labels", "span._.parse_string", "token.tag", "token.pos"]
_BRACKETS: dict[str, float | None] = {"bracket_f": 1.0, "bracket_p": None, "bracket_r": None}
_PARSER = {"use_scorer": True, "max_length": 400, "overwrite": False, "pretrained": None}


@_factory(
    "pcfg_parser",
    _PARSER,
    _BRACKETS | {"function_tag_f": 0.0, "empty_category_f": 0.0},
    assigns=[*_OF_TREES, "token._.supertag", "token._.frame", "token.is_sent_start", "doc.sents"],
)
def make_pcfg_parser(
    nlp: Language,
    name: str,
    model: Model,
    use_scorer: bool,
    max_length: int,
    overwrite: bool,
    pretrained: str | None,
    scorer: Scorer,
) -> Any:
    make = _module("pcfg_parser").PcfgParser
    pipe = make(nlp, model, name, use_scorer, max_length, overwrite)
    return pipe.configured(pretrained, scorer)


@_factory(
    "cluster_parser",
    _PARSER | {"scheme": None},
    {"dep_uas": 0.5, "dep_las": 0.5},
    assigns=[
        "token.head",
        "token.dep",
        "token.tag",
        "token.pos",
        "token.is_sent_start",
        "doc.sents",
    ],
)
def make_cluster_parser(
    nlp: Language,
    name: str,
    model: Model,
    use_scorer: bool,
    max_length: int,
    overwrite: bool,
    scheme: str | None,
    pretrained: str | None,
    scorer: Scorer,
) -> Any:
    make = _module("cluster_parser").ClusterParser
    pipe = make(nlp, model, name, use_scorer, max_length, overwrite, scheme)
    return pipe.configured(pretrained, scorer)


@_factory(
    "pp_resolver",
    {"repair": False, "pretrained": None},
    {"pp_acc": 1.0, "pp_calibration_error": None},
    requires=["token.tag"],
    assigns=["doc._.pp_attachments"],
)
def make_pp_resolver(
    nlp: Language, name: str, repair: bool, pretrained: str | None, scorer: Scorer
) -> Any:
    pipe = _module("pp_resolver").PpResolver(nlp, name, repair, _train_resolver)
    return pipe.configured(pretrained, scorer)


def _train_resolver(docs: Any, terms: Any, settings: tuple[Any, ...]) -> Any:
    from spacy_supertag.training.attachment.resolver import Settings, train_resolver

    return train_resolver(docs, terms, Settings(*settings))


@_factory(
    "role_labeler",
    {"pretrained": None},
    {"role_f": 0.8, "role_p": None, "role_r": None, "sense_acc": 0.2},
    requires=["span._.tree"],
    assigns=["token._.sense", "token._.roles"],
)
def make_role_labeler(
    nlp: Language, name: str, model: Model, pretrained: str | None, scorer: Scorer
) -> Any:
    pipe = _module("role_labeler").RoleLabeler(nlp.vocab, model, name)
    return pipe.configured(pretrained, scorer)


@_factory(
    "ltag_supertagger",
    {"n_best": 20},
    {"elementary_tree_acc": 1.0},
    assigns=["token._.elementary_tree"],
)
def make_ltag_supertagger(nlp: Language, name: str, n_best: int, scorer: Scorer) -> Any:
    return _module("ltag").LtagSupertagger(nlp.vocab, name, n_best).configured(None, scorer)


@_factory(
    "ltag_parser",
    {"max_length": 400, "overwrite": False},
    _BRACKETS,
    assigns=[*_OF_TREES, "span._.derivation", "token._.elementary_tree"],
)
def make_ltag_parser(
    nlp: Language, name: str, max_length: int, overwrite: bool, scorer: Scorer
) -> Any:
    pipe = _module("ltag").LtagParser(nlp.vocab, name, max_length, overwrite)
    return pipe.configured(None, scorer)
