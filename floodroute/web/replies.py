"""Answers as JSON."""

import json
from typing import Any

from fastapi.responses import Response


def reply(value: Any, status: int = 200) -> Response:
    """Without FastAPI's own encoder, which would walk every coordinate."""
    return Response(json.dumps(value, separators=(",", ":")), status, media_type="application/json")
