"""From the vectors of a batch's words to one analysis of each sentence. It knows no `Doc`."""

from .analysis import Analysis, Attachments, Candidates, Column
from .arcs import ArcModel
from .attachments import AttachmentModel
from .batch import TokenBatch, Vectors
from .joint import Engine
from .supertags import TagModel
from .trees import TreeModel

__all__ = [
    "Analysis",
    "ArcModel",
    "AttachmentModel",
    "Attachments",
    "Candidates",
    "Column",
    "Engine",
    "TagModel",
    "TokenBatch",
    "TreeModel",
    "Vectors",
]
