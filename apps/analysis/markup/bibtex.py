"""BibTeX entries as the lines of a list of references."""

import re
from contextlib import suppress

from apps.analysis.language import gettext as _
from apps.analysis.markup.elements import Element, Rich, element, joined, marked

MOST_AUTHORS = 6


def from_bibtex(source: str) -> Element:
    """One entry as a `source` with its key: authors, title, where it appeared, year and link."""
    from pybtex.database import parse_string
    from pybtex.exceptions import PybtexError

    try:
        ((key, entry),) = parse_string(source, "bibtex").entries.items()
    except (PybtexError, ValueError) as error:
        return marked(source, _("This BibTeX entry cannot be read: {reason}.").format(reason=str(error)[:120]))
    fields = {name.lower(): _plain(text) for name, text in entry.fields.items()}
    people = entry.persons.get("author") or entry.persons.get("editor") or []
    names = [_plain(" ".join([*p.bibtex_first_names, *p.prelast_names, *p.last_names])) for p in people]
    authors = ", ".join(names[:MOST_AUTHORS]).replace(", others", " et al.") + " et al." * (len(names) > MOST_AUTHORS)
    title, within = (
        fields.get("title", ""),
        fields.get("journal") or fields.get("journaltitle") or fields.get("booktitle"),
    )
    volume = fields.get("volume", "") + (f"({fields['number']})" if "number" in fields else "")
    publisher = next(
        (fields[name] for name in ("publisher", "institution", "school", "howpublished") if name in fields), ""
    )
    parts: list[Rich | str] = [
        authors,
        *([f"“{title}”", [element("em", within)]] if within else [[element("em", title)]] if title else []),
        volume,
        fields.get("pages", ""),
        _("ed. {edition}").format(edition=fields["edition"]) if "edition" in fields else "",
        publisher,
        fields.get("year") or fields.get("date", ""),
        fields.get("note", ""),
    ]
    address = f"https://doi.org/{entry.fields['doi']}" if "doi" in fields else entry.fields.get("url", "")
    link: Rich = [" ", element("a", address, href=address[:2000])] if re.match("https?://", address) else []
    return Element("source", [*joined(parts, ", "), ".", *link], {"key": key})


def _plain(latex: str) -> str:
    """With accents as letters, and without the braces that guard capitals."""
    import codecs

    import latexcodec  # noqa: F401 (it registers the codec)

    with suppress(UnicodeError):
        latex = codecs.decode(latex.replace("%", r"\%").replace(r"\\%", r"\%"), "ulatex")  # type: ignore[call-overload]
    return " ".join(re.sub(r"\\(?:emph|text[a-z]{2}|url)\b\s*|[{}]", "", latex).split())
