"""The manual's pictures are shown, and the tree is the one that the model searches today."""

import re
from pathlib import Path
from xml.etree import ElementTree

from scripts.pictures import tree

DOCS = Path(__file__).parents[1] / "docs"


def test_every_picture_is_on_a_page():
    text = "".join(
        page.read_text(encoding="utf-8") for page in (*DOCS.glob("*.md"), DOCS.parent / "README.md")
    )
    assert set(re.findall(r"\]\((?:docs/)?img/(.*?)\)", text)) == {
        file.name for file in (DOCS / "img").iterdir()
    }


def test_the_drawn_tree_is_the_models():
    def squeezed(text):
        return re.sub(r"\s|</?b>", "", text)

    drawn = {
        group.findtext("{*}title"): squeezed("".join(text.text for text in group.findall("{*}text")))
        for group in ElementTree.parse(DOCS / "img/tree.svg").iterfind(".//{*}g[@class='node']")
    }
    labels = dict(re.findall(r"^(n\d+_\d+) \[label=<(.*)> ", tree.graph(), re.M))
    assert len(labels) == 1 + 2 + 5 * 4  # the root, its two children, and those of five more nodes
    assert {name: text for name, text in drawn.items() if name.startswith("n")} == {
        name: squeezed(label) for name, label in labels.items()
    }
