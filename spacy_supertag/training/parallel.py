"""The former place of `text.parallel`."""

from ..text.parallel import Workers, map_pipeline

__all__ = ["Workers", "map_pipeline"]
