import io
import re

from django.contrib.staticfiles import finders
from fontTools.ttLib import TTFont


def test_the_stylesheets_font_can_set_mathematics_and_is_kept_by_browsers(client, db):
    with open(finders.find("css/report.css"), encoding="utf-8") as stylesheet:
        response = client.get(re.search(r'@font-face.*url\("(.+?)"\)', stylesheet.read())[1])
    font = TTFont(io.BytesIO(response.content))
    assert (font.flavor, font["name"].getDebugName(1)) == ("woff", "STIX Two Math")
    assert font.getBestCmap()[ord("√")] in font["MATH"].table.MathVariants.VertGlyphCoverage.glyphs
    assert "public" in response["Cache-Control"]
    assert "Cookie" not in response.get("Vary", "")
