"""Counting equations, footnotes and sources through several texts, and filling in what refers to them."""

from collections.abc import Sequence
from dataclasses import replace

from apps.analysis.language import gettext as _
from apps.analysis.markup.elements import Element, Inline, Rich, descendants, element, marked


def with_numbers(texts: Sequence[Rich]) -> list[Rich]:
    """The texts, in their order of reading, with nothing left to count or look up.

    The list of references goes into a text that holds only sources, or else under a heading after the last text.
    """
    counter = _Counter(texts)
    done = [counter.resolved(text) for text in texts]
    if references := counter.references():
        holders = [index for index, text in enumerate(texts) if text and not done[index]]
        written = [index for index, text in enumerate(done) if text]
        if holders:
            done[holders[-1]] = [references]
        else:
            done[written[-1]] += [element("h3", _("References")), references]
    return done


class _Counter:
    def __init__(self, texts: Sequence[Rich]) -> None:
        parts = [part for text in texts for part in descendants(text)]
        self.sources = {part.attributes["key"].lower(): part for part in parts if part.tag == "source"}
        self.notes = {part.attributes["key"]: part for part in parts if part.tag == "note"}
        self.called = {part.attributes["key"] for part in parts if part.tag == "note-call"}
        self.cited: list[str] = []
        self.footnotes, self.is_in_note = 0, False
        counted = [part for part in parts if "label" in part.attributes and "number" not in part.attributes]
        self.numbers = {id(part): str(number) for number, part in enumerate(counted, 1)}
        self.labels = {p.attributes["label"]: self._number_of(p) for p in parts[::-1] if p.attributes.get("label")}

    def _number_of(self, part: Element) -> str:
        return part.attributes.get("number") or self.numbers[id(part)]

    def resolved(self, parts: Sequence[Inline]) -> Rich:
        return [done for part in parts for done in ([part] if isinstance(part, str) else self._resolved(part))]

    def references(self) -> Element | None:
        """In the order of first citing, and then those that are never cited."""
        self.is_in_note = True
        keys = list(dict.fromkeys([*self.cited, *self.sources]))
        items: Rich = [Element("li", self.resolved(self.sources[key].children)) for key in keys]
        return Element("ol", items, {"start": "1", "role": "references"}) if items else None

    def _resolved(self, part: Element) -> Rich:
        key, typed = part.attributes.get("key", ""), part.attributes.get("typed", "")
        match part.tag:
            case "source":
                return []
            case "span":
                return part.children
            case "note" if key in self.called and self.notes[key] is part:
                return []
            case "note":
                reason = _("Nothing calls this footnote. Put [^{key}] where it belongs.").format(key=key)
                return [element("p", marked(f"[^{key}]:", reason), " ", *self.resolved(part.children))]
            case "note-call" if key not in self.notes or self.is_in_note:
                return [
                    marked(
                        typed,
                        _("This footnote has no text. Write it on a line that starts with [^{key}]:").format(key=key),
                    )
                ]
            case "note-call" | "footnote":
                return self._footnote(self.notes[key] if key else part)
            case "citation":
                return self._citation(part)
            case "eqref" if key in self.labels:
                return [self.labels[key].join(part.attributes["brackets"]) or self.labels[key]]
            case "eqref":
                return [marked(typed, _("No equation has the label “{key}”.").format(key=key))]
        attributes = {name: value for name, value in part.attributes.items() if name != "label"}
        number = {"number": self._number_of(part)} if "label" in part.attributes else {}
        return [replace(part, children=self.resolved(part.children), attributes=attributes | number)]

    def _footnote(self, note: Element) -> Rich:
        if self.is_in_note:
            return [" (", *self.resolved(note.children), ")"]
        self.footnotes, self.is_in_note = self.footnotes + 1, True
        made = Element("footnote", self.resolved(note.children), {"number": str(self.footnotes)})
        self.is_in_note = False
        return [made]

    def _citation(self, part: Element) -> Rich:
        keys = part.attributes["keys"].lower().split()
        if unknown := next((key for key in keys if key not in self.sources), None):
            reason = _(
                "No source has the key “{key}”. Paste its BibTeX, or describe it on a line that starts with [@{key}]:"
            )
            return [marked(part.attributes["typed"], reason.format(key=unknown))]
        self.cited += [key for key in dict.fromkeys(keys) if key not in self.cited]
        numbers = [str(number) for number in sorted({self.cited.index(key) + 1 for key in keys})]
        return [f"[{', '.join(filter(None, [*numbers, part.attributes['place']]))}]"]
