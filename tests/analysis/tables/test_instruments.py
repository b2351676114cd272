"""Oscilloscopes, spectra, serial monitors and Logger Pro."""

import struct

import pytest

from apps.analysis.tables import read_file
from tests.analysis.tables.files import asked, filled, read, refusal, units, values

SIDE_BY_SIDE = """\
Record Length,4,Points,-0.1,5.0,,Record Length,4,Points,-0.1,0.3
Source,CH1,,0.0,5.5,,Source,CH3,,0.0,0.1
Vertical Units,Volts,,0.1,5.2,,Vertical Units,A,,0.1,0.4
Horizontal Units,s,,0.2,5.1,,Horizontal Units,s,,0.2,0.2
"""


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (SIDE_BY_SIDE, {"Time": "s", "CH1": "V", "Time (2)": "s", "CH3": "A"}),
        ("Horizontal Units,S\nVertical Units,V,A\nTIME,a,b\n0,5,3\n1,4,2", {"TIME": "s", "a": "V", "b": "A"}),
        (
            "Horizontal Units,s,,Horizontal Units,ms\nVertical Units,V,,Vertical Units,A\n"
            "t1,a,,t2,b\n0,5,,0,3\n1,4,,1,2",
            {"t1": "s", "a": "V", "t2": "ms", "b": "A"},
        ),
    ],
)
def test_each_channel_has_its_own_settings(content, expected):
    assert units(read(content)) == expected


@pytest.mark.parametrize(
    ("content", "times"),
    [
        ("CH1,Start,Increment,\nVolt,-1.0e-03,5.0e-04\n3.1,\n2.2,\n2.9,", [-0.001, -0.0005, 0]),
        ("X,CH1,Start,Increment\nSequence,Volt,1,0.5\n4,3.1\n5,2.2\n6,2.9", [3, 3.5, 4]),
        ("CH1(V),t0 = -2e-3s,tInc = 1e-3\n3.1,,\n2.2,,\n2.9,,", [-0.002, -0.001, 0]),
        ("Sample rate: 2 kSa/s\nCH1 (V)\n3.1\n2.2\n2.9", [0, 0.0005, 0.001]),
        ("Sampling period (ms),20\n\nCH1 (V),CH2 (V)\n3.1,1\n2.2,5\n2.9,2", [0, 0.02, 0.04]),
        (
            "Sample Interval,0.1,s,3.1\nTrigger Point,1,Samples,2.2\nSource,CH1,,2.9\nVertical Units,V,,1"
            + "\n,,,2" * 9,
            [-0.1, 0, 0.1],
        ),
    ],
)
def test_times_are_computed_where_the_file_has_none(content, times):
    data = read(content)
    assert (values(data)["Time"][:3], values(data)["CH1"][:3], units(data)["CH1"]) == (times, [3.1, 2.2, 2.9], "V")
    assert any("was computed" in note for note in data.notes)
    assert read_file(content.encode(), data.options).columns == data.columns


def test_a_range_keeps_the_times_of_its_samples():
    assert values(read("CH1,Start,Increment\nVolt,10,2\n3.1\n2.2\n2.9\n1.5", cells="5:6"))["Time"] == [14, 16]


@pytest.mark.parametrize("name", ["t", "x (ms)", "x"])
def test_a_files_own_times_are_not_doubled(name):
    assert len(read(f"Sample interval,0.5\n\n{name},U\n0,3\n0.5,2\n1.0,7").columns) == 2


SPE = "$SPEC_ID:\nCs 137\n$DATE_MEA:\n01/02/2026 10:00:00\n$MEAS_TIM:\n60 61\n$DATA:\n2 4\n 5\n 70\n 9\n$ROI:\n1\n2 3\n"
MCA = (
    "<<PMCA SPECTRUM>>\nLIVE_TIME - 60.0\nREAL_TIME - 61.0\n<<CALIBRATION>>\nLABEL - keV\n10 21\n20 41\n"
    "<<DATA>>\n5\n70\n9\n<<END>>\n<<DP5 CONFIGURATION>>\nCLCK=80;\n"
)
CHN = struct.pack("<h6xII12xHH3Ih2x3f496x", -1, 3050, 3000, 0, 3, 5, 70, 9, -102, 1, 2, 0.5)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (SPE, {"Channel": [2, 3, 4]}),
        (SPE + "$ENER_FIT:\n0.000000 0.000000\n", {"Channel": [2, 3, 4]}),
        (SPE + "$ENER_FIT:\n1.0 2.0\n", {"Channel": [2, 3, 4], "Energy": [5, 7, 9]}),
        (SPE + "$MCA_CAL:\n3\n1.0E+000 2.0E+000 5.0E-001 keV\n", {"Channel": [2, 3, 4], "Energy": [7, 11.5, 17]}),
        (MCA, {"Channel": [0, 1, 2], "Energy": [1, 3, 5]}),
        (CHN[:-400], {"Channel": [0, 1, 2], "Energy": [1, 3.5, 7]}),
        (CHN, {"Channel": [0, 1, 2], "Energy": [1, 3.5, 7]}),
    ],
)
def test_a_spectrum(content, expected):
    data = read(content)
    assert values(data) == {"Counts": [5, 70, 9], **expected}
    assert "60 s of live time, in 61 s" in data.notes[0]


def test_a_spectrum_that_is_cut_short_is_asked_about():
    assert "should have 1024 channels, and has 2" in read("$DATA:\n0 1023\n4\n5").questions[0].text


def test_a_single_column_takes_the_counts():
    assert filled(SPE, N="")["N"] == [5, 70, 9]


JCAMP = "##TITLE=dye\n##JCAMP-DX=4.24\n##XUNITS=NANOMETERS\n##YUNITS=ABSORBANCE\n##YFACTOR=0.01\n##NPOINTS=4\n"


@pytest.mark.parametrize(
    "points",
    [
        "##FIRSTX=400\n##LASTX=430\n##XYDATA=(X++(Y..Y))\n400 10 25-3\n430 7 $$ end\n",
        "##XFACTOR=10\n##XYPOINTS=(XY..XY)\n40,10; 41,25\n42,-3; 43,7\n",
    ],
)
def test_jcamp(points):
    data = read(f"{JCAMP}{points}##END=")
    assert values(data) == {"x": [400, 410, 420, 430], "Absorbance": [0.1, 0.25, -0.03, 0.07]}


@pytest.mark.parametrize("start", ["", "dye\n", "$$ exported\n"])
def test_jcamp_without_its_first_lines(start):
    content = start + JCAMP.split("\n", 2)[2] + "##FIRSTX=400\n##LASTX=430\n##XYDATA=(X++(Y..Y))\n400 10 25 3 7\n##END="
    assert values(read(content))["Absorbance"] == [0.1, 0.25, 0.03, 0.07]


def test_compressed_jcamp_is_refused():
    assert refusal(f"{JCAMP}##FIRSTX=1\n##LASTX=4\n##XYDATA=(X++(Y..Y))\n1A0J5k8J0\n##END=").code == "file-type"


@pytest.mark.parametrize("stamp", ["09:00:0{}.250 -> ", "[09:00:0{}:250] ", "09:00:0{}.250 > "])
@pytest.mark.parametrize("separator", [",", "\t", " ", "; "])
@pytest.mark.parametrize("opening", [[], ["Sensor ready"], ["Starting...", "ms{}T"]])
def test_lines_behind_time_stamps(stamp, separator, opening):
    lines = [*opening, "100{}20.5", "1100{}20.7", "2100{}21.0"]
    data = read("\n".join(stamp.format(n) + line.format(separator) for n, line in enumerate(lines)))
    start = 9 * 3600 + 0.25 + len(opening)
    assert list(values(data).values()) == [[start, start + 1, start + 2], [100, 1100, 2100], [20.5, 20.7, 21]]


def test_the_boards_own_clock_is_preferred_to_the_stamps():
    content = "09:00:00.000 -> 100,20.5\n09:00:01.002 -> 1100,20.7\n09:00:02.001 -> 2100,21.0"
    assert filled(content, t="ms", T="°C") == {"t": [100, 1100, 2100], "T": [20.5, 20.7, 21]}


@pytest.mark.parametrize(
    "line",
    [
        "Temp: {} *C  Air humidity: {} %",
        "Temp={}°C, Air humidity={}%",
        "Temp (°C):{}\tAir humidity (%):{}",
        "Temp = {} °C\nAir humidity = {} %\n-----",
        "10:00:00.000 -> Temp: {} °C | Air humidity: {} %",
    ],
)
def test_labelled_readings(line):
    data = read("\n".join(["DHT22 test", line.format(20.5, 41), line.format(-1.5, 43), line.format(3, 44)]))
    assert [(c.name, c.unit, c.values) for c in data.columns[-2:]] == [
        ("Temp", "°C", [20.5, -1.5, 3]),
        ("Air humidity", "%", [41, 43, 44]),
    ]
    assert "DHT22 test" in data.notes[0]


def test_settings_above_a_short_table_are_no_labelled_readings():
    assert values(read("Gain: 2\nRange: 5\nOffset: 1\nx,y\n1,2\n3,4")) == {"x": [1, 3], "y": [2, 4]}


@pytest.mark.parametrize(
    ("opening", "line"), [("sep=,\n", "{} -> {},{}"), ("", '"{} -> {}","{}"'), ("", "{} > \x1b[32m{},{}")]
)
def test_a_log_that_a_spreadsheet_or_a_terminal_saved(opening, line):
    content = opening + "\n".join([line.format("00:00:01.5", 7, 2.5), line.format("00:00:02.5", 9, 3.5)])
    assert list(values(read(content)).values()) == [[1.5, 2.5], [7, 9], [2.5, 3.5]]


def test_a_log_goes_on_through_midnight():
    assert read("23:59:59.5 -> 1.5\n00:00:00.5 -> 2.5").columns[0].values == [86399.5, 86400.5]


def cmbl(**data_sets):
    def column(name, unit, cells, more=""):
        lines = "".join(f"{cell}\n" for cell in cells)
        about = f"<DataObjectName>{name}</DataObjectName><ColumnUnits>{unit}</ColumnUnits>{more}"
        return f"<DataColumn>{about}<ColumnCells>\n{lines}</ColumnCells></DataColumn>"

    sets = (
        f"<DataSet><DataSetName>{name}</DataSetName>{''.join(column(*c) for c in columns)}</DataSet>"
        for name, columns in data_sets.items()
    )
    return f"<Document>\n<Version>3.16</Version>{''.join(sets)}</Document>"


RUN = [("Time", "s", [0, 1, 2]), ("Acceleration", "m/s²", [1.234, "Z1 1:", 2])]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_logger_pro(encoding):
    data = read(cmbl(Latest=RUN).encode(encoding))
    assert values(data) == {"Time": [0, 1, 2], "Acceleration": [1.234, None, 2]}
    assert (units(data), data.notes) == ({"Time": "s", "Acceleration": "m/s²"}, [])


def test_logger_pros_calculated_columns_are_named():
    assert "no numbers for “Velocity”" in read(cmbl(Latest=[*RUN, ("Velocity", "m/s", [])])).notes[0]


def test_logger_pros_struck_out_rows_stop_the_reading():
    """The element is made up: Vernier does not publish its format."""
    columns = [[("F", "N", [4, 5, 6], f"<ColumnStrikeThrough>{rows}</ColumnStrikeThrough>")] for rows in ("1 2", "0")]
    assert [asked(read(cmbl(S=column))) for column in columns] == [{"struck": ["keep"]}, {}]


def test_logger_pros_data_sets_are_sheets():
    content = cmbl(Empty=[("x", "", [])], One=RUN, Two=[("F", "N", [4, 5])])
    data = read(content)
    assert (data.sheets, data.options.sheet, "“Two”" in data.notes[0]) == (["One", "Two"], "One", True)
    assert values(read(content, sheet="Two")) == {"F": [4, 5]}


def test_logger_pros_error_bars():
    settings = {"UseErrorCalculations": 1, "ErrorFixed": 1, "ErrorConstant": 1, "ErrorValue": 0.2}
    bars = "".join(f"<Column{key}>{value}</Column{key}>" for key, value in settings.items())
    assert read(cmbl(S=[("F", "N", [4, 5], bars)])).columns[0].u == [0.2, 0.2]


@pytest.mark.parametrize(
    "content",
    [
        '<!DOCTYPE Document [<!ENTITY a "1">]>' + cmbl(S=[("x", "", ["&a;"])]),
        '<!DOCTYPE Document SYSTEM "absent.dtd">' + cmbl(S=RUN),
        cmbl(S=RUN)[:-30],
        "<Document><DataSet>" + "<a>" * 1000,
    ],
)
def test_entities_and_damage_are_refused(content):
    assert refusal(content).code == "damaged"


def test_other_xml_is_refused():
    assert refusal('<?xml version="1.0"?>\n<Document>\n1\n2\n</Document>').code == "file-type"
