"""Codes that can be read off a projector and typed on a phone."""

import re
import secrets

import segno
from django.utils.safestring import SafeString

# No 0 and O, 1, I and L, which are easily confused.
ALPHABET = "23456789ABCDEFGHJKMNPQRSTUVWXYZ"


def new_code() -> str:
    return "".join(secrets.choice(ALPHABET) for _place in range(8))


def normalised(typed: str) -> str:
    return re.sub(r"[^A-Z0-9]", "", typed.upper())


def grouped(code: str) -> str:
    return f"{code[:4]}-{code[4:]}"


def qr_code(link: str) -> SafeString:
    return SafeString(segno.make_qr(link).svg_inline(omitsize=True, light="#fff", border=4))
