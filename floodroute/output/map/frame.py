"""The Folium map that every page is set in.

Folium treats what it is given as a template. So our parts go in as elements that are never rendered.
"""

from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    import folium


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
        return str(self.to_folium().get_root().render())
