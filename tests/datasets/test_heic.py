"""An iPhone's photographs."""

import io

import pytest
from PIL import ExifTags, Image

from apps.datasets import photographs
from apps.datasets.photographs import as_report_jpeg
from apps.web.http import RefusedError
from tests.factories import picture


def red_on_the_left(size, file_format, orientation=1):
    image, exif = Image.new("RGB", size, "blue"), Image.Exif()
    image.paste("red", (0, 0, size[0] // 2, size[1]))
    exif[ExifTags.Base.Orientation] = orientation
    exif[ExifTags.IFD.GPSInfo] = {ExifTags.GPS.GPSLatitudeRef: "N", ExifTags.GPS.GPSLatitude: (41.0, 30.0, 0.0)}
    image.save(output := io.BytesIO(), file_format, exif=exif.tobytes(), xmp=b"<x>my street</x>")
    return output.getvalue()


@pytest.mark.parametrize("file_format", ["HEIF", "JPEG"])
@pytest.mark.parametrize(
    ("orientation", "size", "red_at"),
    [(1, (1600, 160), (5, 80)), (3, (1600, 160), (1595, 80)), (6, (160, 1600), (80, 5)), (8, (160, 1600), (80, 1595))],
)
def test_it_is_turned_upright_once_and_loses_its_location(file_format, orientation, size, red_at):
    content = red_on_the_left((2000, 200), file_format, orientation)
    assert Image.open(io.BytesIO(content)).getexif().get_ifd(ExifTags.IFD.GPSInfo)
    jpeg, *stored_size = as_report_jpeg(content)
    image = Image.open(io.BytesIO(jpeg))
    assert (image.format, image.size, tuple(stored_size)) == ("JPEG", size, size)
    assert image.getpixel(red_at) == pytest.approx((255, 0, 0), abs=12)
    assert (dict(image.getexif()), b"my street" in jpeg) == ({}, False)


def test_a_damaged_one_is_refused_with_the_reason():
    whole = red_on_the_left((200, 200), "HEIF")
    pixels = whole.index(b"mdat") + 4
    for damaged in (whole[:12], whole[:100], whole[: pixels + 20], whole[:pixels] + b"\xff" * (len(whole) - pixels)):
        with pytest.raises(RefusedError, match="Use JPEG, HEIC, PNG or WebP"):
            as_report_jpeg(damaged)


def test_an_iphones_largest_is_within_the_limit_and_a_larger_one_is_refused(monkeypatch):
    assert photographs.MOST_DECODED_PIXELS >= 8064 * 6048
    monkeypatch.setattr(photographs, "MOST_DECODED_PIXELS", 1_000_000)
    with pytest.raises(RefusedError, match="more than 1 million pixels"):
        as_report_jpeg(picture((1100, 1000), "HEIF"))
