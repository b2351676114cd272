import html
import io

from PIL import Image

from tests import factories


def numbers_in(results):
    """Each quantity's and fitted parameter's value and uncertainty, from what `labsite analyse --json` prints."""
    parameters = {
        f"{fit}.{name}": parameter
        for fit, fitted in results["fits"].items()
        for name, parameter in fitted["parameters"].items()
    }
    return {
        f"{name} {part}": quantity[part]
        for name, quantity in (results["quantities"] | parameters).items()
        for part in ("value", "u")
    }


def shown_by(response):
    """A page's or a PDF's text, or a photograph's size."""
    match response["Content-Type"]:
        case "application/pdf":
            return factories.pdf_text(response.content)
        case "image/jpeg":
            return "{} × {}".format(*Image.open(io.BytesIO(response.content)).convert("RGB").size)
    return html.unescape(factories.text_of(response))
