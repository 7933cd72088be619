"""Reading the links, tables and charts of a page."""

import html
import json
import re
from xml.etree import ElementTree


def links(reply, attribute="href"):
    return [html.unescape(link) for link in re.findall(f' {attribute}="([^"#]+)', reply.text)]


def table_rows(reply):
    rows = re.findall(r"(?s)<tr.*?</tr>", reply.text)
    cells = (re.findall(r"(?s)<t[hd][ >].*?</t[hd]>", row) for row in rows)
    return [[" ".join(html.unescape(re.sub("<[^>]+>", "", cell)).split()) for cell in row] for row in cells]


def plotted(site, page, name):
    """The chart's lines as the pointer reads them, and its text."""
    [address] = [link for link in links(page, "src") if name in link]
    svg = ElementTree.fromstring(site.get(address).content)
    lines = json.loads(svg.get("data-plot"))["lines"]
    return {line["label"]: {x: y for _, _, x, y in line["points"]} for line in lines}, " ".join(
        svg.itertext()
    )
