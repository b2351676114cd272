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
    dots = [f"{bar['value']:.{len(cell.partition('.')[2])}f}" for bar, cell in zip(plot["bars"], cells, strict=False)]
    return dots == cells and plot["pooled"]["label"].endswith(RESULT.search(results["html"])[1])
