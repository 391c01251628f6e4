"""The Folium map that every page is set in.

Folium treats what it is given as a template. So our parts go in as elements that are never rendered.
"""

import hashlib
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from floodroute.disk.files import cache_folder, write_bytes
from floodroute.errors import InputError

if TYPE_CHECKING:
    import folium

_GAP = "<!-- floodroute -->"


class Page(NamedTuple):
    """Finished HTML. The body defines the function `floodroute`, which is called with the Leaflet map."""

    head: str
    body: str

    def to_folium(self) -> "folium.Map":
        import folium

        class Verbatim(folium.Element):
            def __init__(self, text: str) -> None:
                super().__init__()
                self.text = text

            def render(self, **_: object) -> str:
                return self.text

        canvas = folium.Map(
            tiles=None, zoom_control=False, zoom_snap=0.25, max_zoom=20, maxZoom=20, attribution_control=False
        )
        canvas.default_js, canvas.default_css = [], []
        figure = canvas.get_root()
        assert isinstance(figure, folium.Figure)
        figure.title = "floodroute"
        figure.header.add_child(Verbatim(self.head))
        figure.html.add_child(Verbatim(self.body))
        launch = folium.MacroElement()
        launch._template = folium.template.Template(
            "{% macro script(this, kwargs) %}floodroute({{ this._parent.get_name() }});{% endmacro %}"
        )
        canvas.add_child(launch)
        return canvas

    def to_html(self) -> str:
        """As Folium renders it."""
        before, between, after = _frame()
        return before + self.head + between + self.body + after


def _frame() -> list[str]:
    """What Folium writes around the two parts. It is cached, as importing Folium takes a fifth of a small plan."""
    sources = [Path(__file__), *(Path(spec.origin or "") for spec in map(find_spec, ("folium", "branca")) if spec)]
    stamp = hashlib.sha256(repr([(path, path.stat().st_mtime_ns) for path in sources]).encode(errors="replace"))
    entry = cache_folder("frames") / f"{stamp.hexdigest()[:32]}.html"
    with suppress(OSError, ValueError):
        if len(parts := entry.read_text("utf-8").split(_GAP)) == 3 and parts[-1].rstrip().endswith("</html>"):
            return parts
    frame = str(Page(_GAP, _GAP).to_folium().get_root().render())
    with suppress(OSError, InputError):
        entry.parent.mkdir(parents=True, exist_ok=True)
        write_bytes(entry, frame.encode())
    return frame.split(_GAP)
