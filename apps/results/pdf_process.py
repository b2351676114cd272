"""A program that prints the page sizes of the PDF on standard input as JSON or, given a number, that page as JPEG.

PDFium cannot be used from two threads, and a damaged file can keep it busy for ever, so it gets a process of its own.
"""

import contextlib
import json
import math
import sys

import pypdfium2

LONGEST_SIDE, MEMORY = 1_700, 2_000_000_000


def main(number: int = 0) -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):  # Not every system has this limit.
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, MEMORY))
    document = pypdfium2.PdfDocument(sys.stdin.buffer.read())
    if number:
        page = document[number - 1]
        picture = page.render(scale=LONGEST_SIDE / max(page.get_size())).to_pil()
        picture.convert("RGB").save(sys.stdout.buffer, "JPEG", quality=85)
    else:
        sizes = (document.get_page_size(index) for index in range(len(document)))
        print(json.dumps([[math.ceil(side * LONGEST_SIDE / max(size)) for side in size] for size in sizes]))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
