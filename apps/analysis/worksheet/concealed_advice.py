"""Advice while measuring, which goes on while the fits and means behind it are concealed."""

from collections.abc import Collection
from functools import cached_property

from apps.analysis.problems import Problem
from apps.analysis.worksheet.definitions import FitDefinition, column_key, quantity_key
from apps.analysis.worksheet.fit_warnings import warnings_of_fit
from apps.analysis.worksheet.state import State
from apps.analysis.worksheet.suspects import Suspect, find_suspects


class ConcealedAdvice:
    """Lets out of the state as it was only which cells to ask about, and which fits bend.

    It says nothing that rests on the `secret` keys, since trying out readings would then reveal a secret.
    """

    def __init__(self, state: State, secret: Collection[str]) -> None:
        self._state, self._secret = state, secret

    @cached_property
    def suspects(self) -> list[Suspect]:
        def is_secret(suspect: Suspect) -> bool:
            key = column_key(suspect.name) if "." in suspect.name else quantity_key(suspect.name)
            return suspect.found_by in self._secret or key in self._secret

        return [suspect for suspect in find_suspects(self._state) if not is_secret(suspect)]

    def fit_warnings(self, definition: FitDefinition) -> list[Problem]:
        if definition.key in self._secret:
            return []
        if definition.key in self._state.concealed and self._state.concealed_advice:
            return self._state.concealed_advice.fit_warnings(definition)
        return warnings_of_fit(self._state, definition, even_if_poor=True)
