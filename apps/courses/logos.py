"""A university's logo, made fit for the cover of a report."""

import io

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from PIL import Image, ImageOps

LARGEST_FILE, MOST_PIXELS = 5_000_000, 25_000_000
# Twice as wide as high, like its place on the cover. Every submission keeps a copy, so it must be small.
LARGEST_SIZE = (700, 350)


def as_logo_png(content: bytes) -> bytes:
    """A small PNG of the picture's pixels on white. Raises `ValidationError` for any other file."""
    too_large = ValidationError(_("This picture is too large for a logo. Make it smaller first."))
    if len(content) > LARGEST_FILE:
        raise too_large
    try:
        opened = Image.open(io.BytesIO(content), formats=["PNG", "JPEG", "WEBP"])
        if opened.width * opened.height > MOST_PIXELS:
            raise too_large
        image = ImageOps.exif_transpose(opened).convert("RGBA")
    except Image.DecompressionBombError:
        raise too_large from None
    except (OSError, ValueError, SyntaxError, EOFError):
        raise ValidationError(_("This file is not a picture that can be read. Use PNG, JPEG or WebP.")) from None
    image.thumbnail(LARGEST_SIZE)
    plain, output = Image.new("RGB", image.size, "white"), io.BytesIO()
    plain.paste(image, mask=image.getchannel("A"))
    plain.quantize(128).save(output, "PNG", optimize=True)
    return output.getvalue()
