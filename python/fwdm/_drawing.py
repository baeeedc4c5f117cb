"""Pages and figures, for files and for notebooks."""

from . import _native
from ._options import Path

# A notebook keeps every output in its file.
_LARGEST_FIGURE_BYTES = 2_000_000


def notebook_html(text: str, figures: dict[str, str]) -> str:
    """Each figure is an image of its own, so that its styles and ids reach nothing else."""
    from base64 import b64encode
    from html import escape

    parts = [f"<pre style='white-space:pre-wrap'>{escape(text)}</pre>"]
    for name, svg in figures.items():
        if len(svg) > _LARGEST_FIGURE_BYTES:
            parts.append(f"<p>The {name} is too large to show here; write it to a file.</p>")
        else:
            source = "data:image/svg+xml;base64," + b64encode(svg.encode()).decode()
            parts.append(f'<img alt="The {name}" style="max-width:100%;display:block" src="{source}">')
    return "\n".join(parts)


class Drawn:
    """A plan that can be drawn. `start_thz` is the lower edge of slot 0."""

    _native: _native.Outcome | _native.Check

    def __str__(self) -> str:
        return self._native.summary().rstrip()

    def map_svg(self) -> str:
        """The network, with its links coloured by load and the bottleneck marked."""
        return self._native.draw("map", None)

    def spectrum_svg(self, *, start_thz: float | None = None) -> str:
        """The spectrum chart: fibres by slots."""
        return self._native.draw("spectrum", start_thz)

    def write_report(self, path: Path, *, start_thz: float | None = None) -> None:
        """Writes the page that `fwdm report` does."""
        _native.write_atomic(path, self._native.draw("page", start_thz))

    def _repr_html_(self) -> str:
        return notebook_html(str(self), {"map": self.map_svg(), "spectrum chart": self.spectrum_svg()})
