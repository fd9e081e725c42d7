"""Opening a pipeline."""

from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, overload

import spacy
import srsly
from spacy.language import Language
from spacy.pipeline import TrainablePipe

from .errors import InputError, ModelError
from .files.model_files import BUNDLED, BUNDLED_BY_NAME

if TYPE_CHECKING:
    from .components.cluster_parser import ClusterParser
    from .components.pcfg_parser import PcfgParser
    from .components.pp_resolver import PpResolver
    from .components.supertagger import Supertagger

TREE_PARSERS = ("pcfg_parser", "ltag_parser")
DEPENDENCY_PARSERS = ("cluster_parser", "parser", "beam_parser")
_TOKENIZER_CACHE = 50_000  # spaCy remembers only the first 10,000 spellings that it meets


def locate(path: str | PathLike[str] | None) -> str:
    """What `spacy.load` takes for the `path` of `load`. A folder wins over a bundled name."""
    if path is None:
        return str(BUNDLED)
    if str(path) in BUNDLED_BY_NAME and not Path(path).is_dir():
        return str(BUNDLED_BY_NAME[str(path)])
    return str(path)


def load(
    path: str | PathLike[str] | None = None,
    *,
    exclude: Iterable[str] = (),
    config: dict[str, Any] | None = None,
    scheme: str | None = None,
) -> Language:
    """The fast English pipeline, the "accurate" one, or the folder or package at `path`.

    `exclude` and `config` are those of `spacy.load`. `scheme` is that of the dependencies: "ud",
    as in the bundled pipelines, or "spacy" for the labels of spaCy's English ones.
    """
    name = locate(path)
    try:
        nlp = spacy.load(name, exclude=list(exclude), config=config or {})
    except ModelError:
        raise
    except Exception as error:
        if not Path(name).exists() and not spacy.util.is_package(name):
            raise ModelError(
                f"There is no pipeline at {name}: no such folder or package. The bundled ones are "
                f"{' and '.join(map(repr, BUNDLED_BY_NAME))}."
            ) from None
        if damaged := _first_damaged(Path(name)):
            cause = "truncated or damaged" if damaged.exists() else "missing"
            raise ModelError(
                f"{damaged} is {cause}. Copy or install the pipeline again."
            ) from error
        raise
    if hasattr(nlp.tokenizer, "max_cache_size"):
        nlp.tokenizer.max_cache_size = max(nlp.tokenizer.max_cache_size, _TOKENIZER_CACHE)
    return with_scheme(nlp, scheme)


def with_scheme(nlp: Language, scheme: str | None) -> Language:
    """Have the pipeline's `cluster_parser` give this scheme. With None it keeps its own."""
    if scheme == "spacy" and not pipes_of(nlp, *DEPENDENCY_PARSERS):
        raise ModelError("The pipeline has no cluster_parser to give dependencies in that scheme.")
    if scheme is not None:
        for parser in pipes_of(nlp, "cluster_parser"):
            parser.scheme = scheme
    return nlp


def blank(language: str) -> Language:
    try:
        return spacy.blank(language)
    except ImportError as error:
        raise InputError(f"--language {language}", None, str(error)) from None


def _first_damaged(folder: Path) -> Path | None:
    """spaCy's errors about its own files do not say which one it was reading."""
    readers: dict[str, Any] = {
        "meta.json": srsly.read_json,
        "config.cfg": lambda file: spacy.util.load_config(file)["initialize"],
        "tokenizer": srsly.read_msgpack,
        "vocab/strings.json": srsly.read_json,
        "vocab/vectors.cfg": srsly.read_json,
        "vocab/key2row": srsly.read_msgpack,
        "vocab/lookups.bin": srsly.read_msgpack,
    }
    for name, read in readers.items() if folder.is_dir() else ():
        try:
            read(folder / name)
        except Exception:
            return folder / name
    return None


@overload
def pipes_of(nlp: Language, factory: Literal["supertagger"], /) -> list["Supertagger"]: ...
@overload
def pipes_of(nlp: Language, factory: Literal["pcfg_parser"], /) -> list["PcfgParser"]: ...
@overload
def pipes_of(nlp: Language, factory: Literal["cluster_parser"], /) -> list["ClusterParser"]: ...
@overload
def pipes_of(nlp: Language, factory: Literal["pp_resolver"], /) -> list["PpResolver"]: ...
@overload
def pipes_of(nlp: Language, /, *factories: str) -> Sequence[TrainablePipe]: ...
def pipes_of(nlp: Language, /, *factories: str) -> Sequence[Any]:
    """The enabled components that these factories made."""
    return [pipe for name, pipe in nlp.pipeline if nlp.get_pipe_meta(name).factory in factories]


def parser_of(nlp: Language) -> "PcfgParser | None":
    """A pipeline's last `pcfg_parser`."""
    return next(reversed(pipes_of(nlp, "pcfg_parser")), None)


def require_parser(nlp: Language) -> "PcfgParser":
    if (parser := parser_of(nlp)) is None:
        raise ModelError("The pipeline has no pcfg_parser.")
    return parser


def load_parser(path: str | PathLike[str] | None) -> Language:
    """`load`, for a pipeline whose grammar or lexicon is needed."""
    return _load_with(path, (), "lexicon of frames", "pcfg_parser")


def load_for_trees(path: str | PathLike[str] | None) -> Language:
    advice = " A dependency parser can write --format conllu, and be scored on CoNLL-U."
    return _load_with(path, (), "parser of bracketed trees", *TREE_PARSERS, advice=advice)


def load_for_roles(path: str | PathLike[str] | None) -> Language:
    return _require(load_for_trees(path), path, "labeller of semantic roles", "role_labeler")


def load_for_heads(path: str | PathLike[str] | None, exclude: Iterable[str] = ()) -> Language:
    """`load`, for a pipeline that has to find dependencies, in the scheme that it learned."""
    return require_heads(load(path, exclude=exclude), path)


def require_heads(nlp: Language, path: str | PathLike[str] | None) -> Language:
    return _require(with_scheme(nlp, "ud"), path, "dependency parser", *DEPENDENCY_PARSERS)


def load_any_parser(path: str | PathLike[str] | None, exclude: Iterable[str] = ()) -> Language:
    return _load_with(path, exclude, "parser", *TREE_PARSERS, *DEPENDENCY_PARSERS)


def load_resolver(path: str | PathLike[str] | None) -> "PpResolver":
    return pipes_of(_load_with(path, (), "PP resolver", "pp_resolver"), "pp_resolver")[-1]


def _load_with(
    path: str | PathLike[str] | None,
    exclude: Iterable[str],
    kind: str,
    *factories: str,
    advice: str = "",
) -> Language:
    return _require(load(path, exclude=exclude), path, kind, *factories, advice=advice)


def _require(
    nlp: Language, path: str | PathLike[str] | None, kind: str, *factories: str, advice: str = ""
) -> Language:
    if not pipes_of(nlp, *factories):
        raise ModelError(f"The pipeline {path} has no {kind}, such as a {factories[0]}.{advice}")
    for pipe in pipes_of(nlp, *TREE_PARSERS, "cluster_parser"):
        pipe.require_weights()
    return nlp
