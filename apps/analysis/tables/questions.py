"""What a file leaves open. A guess would give numbers that may be wrong, so a person is asked."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError

_MOST_NOTES = 40


@dataclass(frozen=True)
class Question:
    """`answers` has a sentence for each word that settles it, and `chosen` is None while it is open.

    `columns` names the columns whose numbers depend on it; without any, the whole table's do.
    """

    key: str
    text: str
    answers: Mapping[str, str]
    chosen: str | None = None
    columns: tuple[str, ...] = ()

    def blocks(self, column: str) -> bool:
        return self.chosen is None and (not self.columns or column in self.columns)

    @property
    def message(self) -> str:
        """The question with each answer, and the words that give it on the command line."""
        options = {option("--answer", self.key, word): text for word, text in self.answers.items()}
        return " ".join([self.text, *(f"{text} ({words})" for words, text in options.items())])

    def error(self) -> AnalysisError:
        return AnalysisError("ambiguous", self.message)


class Notes(list[str]):
    """The notes on one reading of a file, together with its questions and the answers that were given."""

    def __init__(self, answers: Mapping[str, str] | None = None) -> None:
        super().__init__()
        self.answers = answers or {}
        self.questions: dict[str, Question] = {}

    def ask(self, key: str, text: str, answers: Mapping[str, str], columns: Sequence[str] = ()) -> str:
        """Record a question, and return its answer. While it is open, reading goes on with the first one."""
        chosen = self.answers[key] if self.answers.get(key) in answers else None
        self.questions[key] = Question(key, text, answers, chosen, tuple(columns))
        return chosen or next(iter(answers))

    def ask_of(self, column: str, topic: str, text: str, answers: Mapping[str, str]) -> str:
        """Ask about one column, under a key such as `times:t`."""
        key = f"{topic}:{re.sub('[ =]+', '-', column)}"
        return self.ask(key, text, answers, [column])

    def shortened(self) -> list[str]:
        more = _("There are more notes like these. Correct the file, and read it again.")
        return self[:_MOST_NOTES] + [more] * (len(self) > _MOST_NOTES)


def option(flag: str, name: str, value: str) -> str:
    """Return an option as it is typed on a command line, in the quotes that every shell knows if it needs any."""
    words = f"{name}={value}"
    return f"{flag} {words}" if re.fullmatch(r"[\w.,:=/%+-]+", words) else f'{flag} "{words}"'
