"""The number formats of an xls workbook: BIFF8 records, in a stream of a compound file."""

import struct
from collections.abc import Iterator, Mapping, Sequence

_END_OF_SHEET, _SHEET, _STYLE, _FORMAT = 0x0A, 0x85, 0xE0, 0x41E
_ONE_NUMBER = (0x06, 0x203, 0x27E)
_SEVERAL_NUMBERS = 0xBD
_BIFF8 = b"\x00\x06"
_SMALL_STREAM, _SMALL_SECTOR = 4096, 64


def xls_format_codes(content: bytes, sheet: str, built_in: Mapping[int, str]) -> Iterator[tuple[int, int, str]]:
    """Row, column and format code of the sheet's numbers. Damage raises LookupError, ValueError or struct.error."""
    stream = _workbook_stream(content)
    if stream[4:6] != _BIFF8:
        raise ValueError("The workbook is older than Excel 97.")
    codes, styles, starts = dict(built_in), [], {}
    for kind, data in _records(stream, 0):
        if kind == _FORMAT:
            number, length = struct.unpack_from("<HH", data)
            codes[number] = _text(data[4:], length)
        elif kind == _STYLE:
            styles.append(struct.unpack_from("<H", data, 2)[0])
        elif kind == _SHEET:
            starts[_text(data[7:], data[6])] = struct.unpack_from("<I", data)[0]
    for kind, data in _records(stream, starts[sheet]) if styles else ():
        if kind in _ONE_NUMBER or kind == _SEVERAL_NUMBERS:
            row, first = struct.unpack_from("<HH", data)
            for index in range((len(data) - 6) // 6 if kind == _SEVERAL_NUMBERS else 1):
                yield row, first + index, codes.get(styles[struct.unpack_from("<H", data, 4 + 6 * index)[0]], "")


def _records(stream: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    while (head := struct.unpack_from("<HH", stream, position))[0] != _END_OF_SHEET:
        yield head[0], stream[position + 4 : position + 4 + head[1]]
        position += 4 + head[1]


def _text(data: bytes, length: int) -> str:
    """The first byte says whether each character takes two bytes."""
    return data[1 : 1 + 2 * length].decode("utf-16-le") if data[0] & 1 else data[1 : 1 + length].decode("latin-1")


def _workbook_stream(content: bytes) -> bytes:
    power, directory_start, small_table_start, more = struct.unpack_from("<H16xi8xi4xi", content, 30)
    if power not in (9, 12):
        raise ValueError("The sectors have no valid size.")
    size = 1 << power
    sectors = _pieces(content[size:], size)
    table_sectors = list(_integers(content[76:512]))
    while more >= 0 and len(table_sectors) < len(sectors):
        *further, more = _integers(sectors[more])
        table_sectors += further
    table = _integers(b"".join(sectors[index] for index in table_sectors[: len(sectors)] if index >= 0))
    entries = [struct.unpack("<64sH50xiI4x", entry) for entry in _pieces(_chain(sectors, table, directory_start), 128)]
    streams = {name[: length - 2].decode("utf-16-le").lower(): place for name, length, *place in entries if length}
    start, length = streams["workbook"]
    if length < _SMALL_STREAM:
        small_sectors = _pieces(_chain(sectors, table, entries[0][2]), _SMALL_SECTOR)
        return _chain(small_sectors, _integers(_chain(sectors, table, small_table_start)), start)
    return _chain(sectors, table, start)


def _chain(sectors: list[bytes], table: Sequence[int], index: int) -> bytes:
    """The sectors from `index` on, where `table` names the one after each. A loop ends at the file's own length."""
    found: list[bytes] = []
    while index >= 0 and len(found) < len(sectors):
        found.append(sectors[index])
        index = table[index]
    return b"".join(found)


def _pieces(data: bytes, size: int) -> list[bytes]:
    return [data[start : start + size] for start in range(0, len(data), size)]


def _integers(data: bytes) -> tuple[int, ...]:
    return struct.unpack(f"<{len(data) // 4}i", data)
