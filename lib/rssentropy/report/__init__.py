"""What a chapter calls to show its results: prose, tables and figures in the book's style."""

from .outputs import answer, begin, figure, say, table
from .style import colour, label, panels, scheme
from .wording import count, left_out, listing, span, text

__all__ = [
    "answer",
    "begin",
    "colour",
    "count",
    "figure",
    "label",
    "left_out",
    "listing",
    "panels",
    "say",
    "scheme",
    "span",
    "table",
    "text",
]
