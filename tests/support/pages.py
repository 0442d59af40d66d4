"""An HTML page as a browser would take it apart, and texts that must not change its structure."""

from html.parser import HTMLParser
from pathlib import Path

HOSTILE = (
    '<img src=x onerror="alert(1)">',
    "=1+1",
    "Robert'); DROP TABLE stations;--",
    "@SUM(A1) {{ 7*7 }} {0} %s",
    '-a "b" </text></svg><script>',
)


class Page(HTMLParser):
    """``sections`` holds each section's text by its id, and ``elements`` each tag with its attributes."""

    def __init__(self, path):
        super().__init__()
        self.source = Path(path).read_text(encoding="utf-8")
        self.elements, self._parts, self._section = [], {"": []}, ""
        self.feed(self.source)
        self.sections = {name: " ".join("".join(parts).split()) for name, parts in self._parts.items()}
        self.text = " ".join(self.sections.values())

    def handle_starttag(self, tag, attributes):
        self.elements.append((tag, dict(attributes)))
        if tag == "section":
            self._section = dict(attributes).get("id", "")
        if tag in ("td", "th", "li", "p", "br", "h3", "section", "text"):
            self._parts.setdefault(self._section, []).append(" ")

    def handle_data(self, data):
        self._parts[self._section].append(data)

    def check_is_self_contained(self):
        assert not {tag for tag, _ in self.elements} & {"script", "img", "link", "iframe", "object", "embed", "form"}
        ids = {f"#{attributes['id']}" for _, attributes in self.elements if "id" in attributes}
        for _, attributes in self.elements:
            assert not [name for name in attributes if name.startswith("on") or name == "src"]
            assert "href" not in attributes or attributes["href"] in ids or attributes["href"].startswith("data:image")
            assert "nan" not in attributes.get("d", "") + attributes.get("x", "") + attributes.get("cx", "")
        assert "url(" not in self.source
        assert "@import" not in self.source
