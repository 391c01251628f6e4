"""Words a report for Matplotlib, with the fonts that are installed."""

from collections.abc import Sequence

from floodroute.messages.message import say
from floodroute.output.figure.ground import Style
from floodroute.output.figure.lettering import Lettering, wrapped
from floodroute.output.figure.overlay import INK
from floodroute.output.language import on_a_page


class Pen:
    """Writes some texts in a language, or in English if no font has that language's letters."""

    def __init__(self, lang: str, texts: Sequence[str]) -> None:
        sample = on_a_page(lang)(say("Depot"))
        self.lettering = Lettering([sample, *map(on_a_page(lang), texts)])
        self.has_all_letters = all(map(self.lettering.can_write, map(on_a_page(lang), texts)))
        self.font: Style = {"family": self.lettering.families, "parse_math": False, "usetex": False, "color": INK}
        self._wording = on_a_page(lang if self.lettering.can_write(sample) else "en")

    def words(self, text: str) -> str:
        return self.lettering.writable(self._wording(text))

    def wrapped(self, text: str, columns: int) -> str:
        return wrapped(self.words(text), columns)
