"""The bounds that keep one worksheet from hanging a worker or exhausting its memory. See docs/worksheet.md."""

from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError

WORKSHEET_BYTES = 30_000_000
DEFINITIONS = 1_000
NAME_CHARACTERS = 60
ROWS = 200_000
COMPONENTS = 20
RUNS = 100
READINGS_IN_A_ROW = 20
TEXT_CHARACTERS = 500
NUMBER_CHARACTERS = 200
FORMULA_CHARACTERS = 4_000
ALL_FORMULAS_CHARACTERS = 100_000
NESTING = 100
FIT_PARAMETERS = 30
FIT_ITERATIONS = 10_000
MONTE_CARLO_DRAWS = 1_000_000
MONTE_CARLO_STEPS = 1_000
SHOWN_FORMULA_NODES = 80
# Per evaluation: arithmetic operations on single numbers, and numbers held in memory.
OPERATIONS = 30_000_000_000
NUMBERS_HELD = 60_000_000
# Per answer: operations spent on trying slips, and on redoing exactly the fits behind the nearest few.
SLIP_SEARCH_OPERATIONS = 32_000_000
SLIP_CONFIRMING_OPERATIONS = 16_000_000
# What one NumPy call costs, however short its arrays, in operations on single numbers.
CALL_OVERHEAD = 1_000


class Meter:
    """Counts an evaluation's work before it is done, so that too much is refused at once."""

    def __init__(self, limit: int | None = None) -> None:
        self.limit = OPERATIONS if limit is None else limit
        self.operations = 0
        self.held = 0

    def spend(self, calls: int, length: int) -> None:
        cost = calls * (length + CALL_OVERHEAD)
        if self.operations + cost > self.limit:
            raise AnalysisError(
                "too-much-work", _("This takes too much computing. Use fewer rows, or a shorter formula.")
            )
        self.operations += cost

    def require_room(self, numbers: int) -> None:
        if self.held + numbers > NUMBERS_HELD:
            raise AnalysisError("too-large", _("This needs too much memory. Use fewer rows or fewer columns."))

    def hold(self, numbers: int) -> None:
        self.require_room(numbers)
        self.held += numbers
