"""Reading the column lab's live plot from the results that came with a save or a poll."""

import json
import re

PLOT = re.compile(r'<figure class="plot live" id="figure-values-H">.*?<script type="application/json">(.*?)<', re.S)
RESULT = re.compile(r'id="result-H">.*?<strong>(.*?)</strong>', re.S)


def plot_agrees_with_numbers(results):
    """Whether it is there, its dots are the table's computed cells, and its band is the result."""
    if not (found := PLOT.search(results["html"])):
        return False
    plot, cells = json.loads(found[1]), [text.split()[0] for _name, _row, text in results["feedback"]["computed"]]
    dots = [bar["value"] for bar in plot["bars"]]
    has_cells = len(dots) == len(cells) and all(map(rounds_to, dots, cells))
    return has_cells and plot["pooled"]["label"].endswith(RESULT.search(results["html"])[1])


def rounds_to(number, text):
    """Whichever way a tie goes."""
    return abs(number - float(text)) <= 0.5001 * 10 ** -len(text.partition(".")[2])
