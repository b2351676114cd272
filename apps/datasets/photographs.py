"""A phone's photograph, made fit for a report."""

import io
import warnings

from django.utils.translation import gettext as _
from PIL import Image, ImageOps
from pillow_heif import register_heif_opener

from apps.web.http import RefusedError

LARGEST_FILE = 25_000_000
MOST_PIXELS = 110_000_000
# JPEG is decoded at a reduced size; other formats must fit in memory whole. An iPhone takes up to 48.8 million.
MOST_DECODED_PIXELS = 50_000_000
LONGEST_SIDE = 1_600
MOST_PER_SHEET = 20

register_heif_opener(depth_images=False, aux_images=False, decode_threads=1)


def as_report_jpeg(content: bytes) -> tuple[bytes, int, int]:
    """A JPEG, upright and at most 1600 pixels long, with its size. Only the pixels are kept, so no location is."""
    if len(content) > LARGEST_FILE:
        raise RefusedError(_("The photograph is larger than {limit} MB.").format(limit=LARGEST_FILE // 10**6))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            image = _decoded(content)
    except Image.DecompressionBombError:
        raise _too_many_pixels(MOST_PIXELS) from None
    except (OSError, ValueError, SyntaxError, EOFError, RuntimeError):
        raise RefusedError(_("This file is not a photograph that can be read. Use JPEG, HEIC, PNG or WebP.")) from None
    plain = Image.new("RGB", image.size, "white")
    plain.paste(image, mask=image.getchannel("A"))
    output = io.BytesIO()
    plain.save(output, "JPEG", quality=85)
    return output.getvalue(), plain.width, plain.height


def _decoded(content: bytes) -> Image.Image:
    opened = Image.open(io.BytesIO(content), formats=["JPEG", "HEIF", "PNG", "WEBP"])
    if opened.width * opened.height > MOST_PIXELS:
        raise _too_many_pixels(MOST_PIXELS)
    opened.draft("RGB", (LONGEST_SIDE, LONGEST_SIDE))
    if opened.width * opened.height > MOST_DECODED_PIXELS:
        raise _too_many_pixels(MOST_DECODED_PIXELS)
    if opened.mode == "RGB":  # Shrink it before it is copied.
        opened.thumbnail((LONGEST_SIDE, LONGEST_SIDE))
    image = ImageOps.exif_transpose(opened)
    if image.mode.startswith("I"):  # 16-bit greys would all clip to white.
        image = image.point(lambda level: level / 257)
    image = image.convert("RGBA")
    image.thumbnail((LONGEST_SIDE, LONGEST_SIDE))
    return image


def _too_many_pixels(limit: int) -> RefusedError:
    message = _("The photograph has more than {limit} million pixels. Make it smaller first.")
    return RefusedError(message.format(limit=limit // 10**6))
