"""A link as a QR code."""

import segno


def qr_path(url: str) -> tuple[int, str]:
    """Return the side of a link's code in modules, with its quiet zone, and the SVG path of the dark ones."""
    rows = list(segno.make(url, error="m", micro=False).matrix_iter(border=4))
    path = "".join(f"M{x} {y}h1v1h-1z" for y, row in enumerate(rows) for x, is_dark in enumerate(row) if is_dark)
    return len(rows), path


def qr_svg(url: str) -> str:
    side, path = qr_path(url)
    return (
        f'<svg class="qr" xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {side} {side}" shape-rendering="crispEdges">'
        f'<rect width="{side}" height="{side}" fill="#fff"/><path d="{path}" fill="#000" stroke="none"/></svg>'
    )
