"""Editing a formula's text node by node, so that the rest stays as its author typed it."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from apps.analysis.formulas.parser import IDENTIFIER, parse
from apps.analysis.formulas.tree import Call, Condition, Node, Sum, fold, walk
from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError, Change, Interpretation

LONGEST_SHOWN = 120
Key = tuple[str | int, ...]
# Gives a node's new text from its present text and that of its children, with their brackets.
Edit = Callable[[str, Sequence[str]], str]


@dataclass(frozen=True, eq=False)
class Source:
    """A formula's text and tree, with the key at which the worksheet holds it."""

    key: Key
    text: str
    callables: Collection[str]
    tree: Node

    @classmethod
    def of(cls, key: Key, text: str, callables: Collection[str]) -> "Source":
        return cls(key, text, callables, parse(text, callables))

    @cached_property
    def parents(self) -> dict[Node, Node]:
        return {child: node for node in walk(self.tree) for child in node.children}

    def typed(self, node: Node) -> str:
        return self.text[slice(*node.span)]

    def between(self, first: Node, second: Node) -> str:
        return self.text[first.outer[1] : second.outer[0]]

    def rewritten(self, edits: Mapping[Node, Edit]) -> str:
        """Return the text with the edits made, the inner ones first."""

        def visit(node: Node, below: list[str]) -> str:
            text, position = "", node.span[0]
            for child, new in zip(node.children, below, strict=True):
                if is_typed(child) and position <= child.outer[0]:
                    text, position = text + self.text[position : child.outer[0]] + new, child.outer[1]
            text += self.text[position : node.span[1]]
            text = edits[node](text, below) if node in edits else text
            opening, closing = self.text[node.outer[0] : node.span[0]], self.text[node.span[1] : node.outer[1]]
            if node in edits and opening == "(" and re.fullmatch(IDENTIFIER, text) and self._stands_apart(node):
                return text
            return opening + text + closing

        return fold(self.tree, visit)

    def _stands_apart(self, node: Node) -> bool:
        """Tell whether a name in the node's place would run into nothing, and call nothing."""
        start, end = node.outer
        return not (
            re.match(r"[\w.]", self.text[max(start - 1, 0) : start]) or re.match(r"[\w.]| *\(", self.text[end:])
        )

    def edited(self, edits: Mapping[Node, Edit]) -> "Source":
        return Source.of(self.key, self.rewritten(edits), self.callables)


def is_typed(node: Node) -> bool:
    """Tell whether a node has text of its own. The 2 of x² has none."""
    return node.span != (0, 0)


@dataclass(frozen=True)
class Spot:
    """A node in one of the worksheet's formulas."""

    source: Source
    node: Node

    @property
    def text(self) -> str:
        return self.source.typed(self.node)

    @property
    def parent(self) -> Node | None:
        return self.source.parents.get(self.node)

    def replaced(self, template: str) -> Edit:
        """Return the edit that puts the node's text in the place of {} in a template that needs no brackets."""
        return lambda text, _below: template.replace("{}", text)

    def in_product(self, template: str) -> Edit:
        """Return the edit that makes the node part of a product, with the brackets that this needs."""
        inner = template.replace("{}", "({})") if isinstance(self.node, Sum) else template
        is_root = isinstance(self.parent, Call) and self.source.typed(self.parent).startswith("√")
        stands_free = isinstance(self.parent, Call | Sum | Condition | None) and not is_root
        return self.replaced(inner if stands_free or self.is_bracketed else f"({inner})")

    def in_sum(self, template: str) -> Edit:
        """Return the edit that makes the node part of a sum, with the brackets that this needs."""
        return self.replaced(template if self.parent is None or self.is_bracketed else f"({template})")

    @property
    def is_bracketed(self) -> bool:
        return self.source.text[self.node.outer[0] : self.node.span[0]].rstrip().endswith("(")


@dataclass(frozen=True)
class Choice:
    """One reading: what it means, and the edits to formulas and the new units that say so."""

    meaning: str
    edits: Mapping[Spot, Edit]
    units: tuple[Change, ...] = ()
    is_former: bool = False

    def interpretation(self, here: Source) -> Interpretation:
        """Return the reading as it is offered at the formula `here`. A change elsewhere names its definition."""
        changes, shown = [], []
        for source in dict.fromkeys(spot.source for spot in self.edits):
            new = source.rewritten({spot.node: edit for spot, edit in self.edits.items() if spot.source is source})
            changes.append(Change(source.key, new))
            shown.append(("" if source.key == here.key else f"{source.key[-2]} = ") + _changed_part(source.text, new))
        shown += [_("{name} in {unit}").format(name=unit.key[-2], unit=unit.value) for unit in self.units]
        written = "; ".join(shown[:4])
        text = _("{meaning}: {formula}").format(meaning=self.meaning, formula=written) if self.meaning else written
        return Interpretation(text, (*changes, *self.units), self.is_former)


def _changed_part(old: str, new: str) -> str:
    """Return a formula, or of a long one the part from its first change on."""
    first = next((index for index, (a, b) in enumerate(zip(old, new, strict=False)) if a != b), len(old))
    start = max(first - 30, 0) if len(new) > LONGEST_SHOWN else 0
    return "…" * bool(start) + new[start : start + LONGEST_SHOWN] + "…" * (len(new) > start + LONGEST_SHOWN)


@dataclass(frozen=True)
class Ambiguity:
    """Why a formula has several readings, and which, the likeliest first. If it `is_plain`, only that is sensible."""

    cause: str
    choices: Sequence[Choice]
    is_plain: bool = False

    def error(self, here: Source) -> AnalysisError:
        return ambiguous(self.cause, [choice.interpretation(here) for choice in self.choices])


def ambiguous(cause: str, readings: Sequence[Interpretation], row: int | None = None) -> AnalysisError:
    """Return the error for a place with several readings. Its message shows them all."""
    listed = _(" or ").join(_("“{text}”").format(text=reading.text) for reading in readings)
    message = _("{cause} Write the one that you mean: {readings}.").format(cause=cause, readings=listed)
    return AnalysisError("ambiguous", message, row, readings)
