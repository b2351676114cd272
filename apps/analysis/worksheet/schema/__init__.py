"""The keys of a worksheet. See docs/worksheet.md."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from apps.analysis import conventions
from apps.analysis.worksheet.schema.curves import (
    AxesSpec,
    FitSpec,
    ParameterSpec,
    PlotSpec,
    SeriesSpec,
)
from apps.analysis.worksheet.schema.measurements import (
    ColumnSpec,
    ComponentSpec,
    CorrelationSpec,
    InstrumentSpec,
    MeasurableSpec,
    QuantitySpec,
    RangeSpec,
    SharedErrorSpec,
    SlipSpec,
    TableSpec,
)
from apps.analysis.worksheet.schema.parts import (
    AxisName,
    Cells,
    Exclusion,
    Label,
    Prose,
    Strict,
)
from apps.analysis.worksheet.schema.teaching import (
    QuestionSpec,
    ReportSpec,
    RubricItemSpec,
    RubricOptionSpec,
    SectionSpec,
)

__all__ = [
    "FORMAT",
    "AxesSpec",
    "AxisName",
    "Cells",
    "ColumnSpec",
    "ComponentSpec",
    "ConventionsSpec",
    "CorrelationSpec",
    "Exclusion",
    "FitSpec",
    "InstrumentSpec",
    "MeasurableSpec",
    "ParameterSpec",
    "PlotSpec",
    "QuantitySpec",
    "QuestionSpec",
    "RangeSpec",
    "ReportSpec",
    "RubricItemSpec",
    "RubricOptionSpec",
    "SampleSpec",
    "SectionSpec",
    "SeriesSpec",
    "SharedErrorSpec",
    "SlipSpec",
    "TableSpec",
    "WorksheetSpec",
]

FORMAT = 1


class SampleSpec(Strict):
    """Entries to try the experiment with, by name: a quantity's, or `table.column`."""

    note: Label = ""
    values: dict[str, Any] = {}
    uncertainties: dict[str, Any] = {}


class ConventionsSpec(Strict):
    preset: conventions.Preset | None = None
    propagation: conventions.Propagation | None = None
    digits: Annotated[conventions.Digits, BeforeValidator(str)] | None = None
    resolution: conventions.Resolution | None = None
    repeats: conventions.Repeats | None = None
    outliers: conventions.Outliers | None = None
    confidence: Annotated[float, Field(gt=0, lt=1)] | None = None


class WorksheetSpec(Strict):
    """The top level. Definitions are validated one by one, so that a wrong one leaves the others standing."""

    format: int = FORMAT
    title: Label = ""
    summary: Prose = ""
    instructions: Prose = ""
    credit: Prose = ""
    authors: list[Label] = []
    conventions: dict[str, Any] = {}
    quantities: dict[str, Any] = {}
    tables: dict[str, Any] = {}
    fits: dict[str, Any] = {}
    plots: dict[str, Any] = {}
    instruments: dict[str, Any] = {}
    sections: dict[str, Any] = {}
    report: ReportSpec = ReportSpec()
    rubric: Annotated[dict[str, Any], Field(max_length=100)] = {}
    prelab: Annotated[dict[str, Any], Field(max_length=50)] = {}
    sample: SampleSpec = SampleSpec()
    correlations: Annotated[list[Any], Field(max_length=500)] = []
