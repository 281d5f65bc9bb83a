"""Flat shapes and text on the page, gathered into few markers.

Each layer is one TRIANGLE_LIST with a colour per corner. RViz draws that unlit, so colours match
the palette, and cheaply, however many tasks there are. Lines are triangles too: RViz turns its
own lines towards the camera, which thins them far from the middle of a wide top-down view.
"""

from __future__ import annotations

import math
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from enum import Enum
from functools import lru_cache
from itertools import pairwise

from geometry_msgs.msg import Point as PointMsg
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from aura_allocator.markers.layout import Layout
from aura_core.mission.model import Point
from aura_core.reporting import palette

TEXT_HEIGHT = 16.0

_SPACE = 0.46
_NARROW = dict.fromkeys("ijl.,:;!|'ftI/", 0.25) | dict.fromkeys("r-()", 0.3)
_GLYPH_WIDTHS = _NARROW | dict.fromkeys("mwMW%@", 0.78) | {" ": _SPACE}
_DASH = 14.0
_MOST_DASHES = 24


class Layer(Enum):
    """A marker namespace, and its height in metres: higher layers cover lower ones."""

    GROUND = -0.1
    ROUTES = 0.05
    SUPPORTS = 0.1
    LEADERS = 0.125
    TASKS = 0.15
    ROBOTS = 0.2
    LABELS = 0.25
    LEGEND = 0.3
    STATUS = 0.35


def printable(text: str) -> str:
    """Text in ASCII, since RViz looks glyphs up byte by byte. Accents go; the rest becomes `?`."""
    if text.isascii():
        return text
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return "".join(letters).encode("ascii", "replace").decode()


def shortened(name: str, length: int = 22) -> str:
    """A name with its middle cut out if it is too long. The end often tells two names apart."""
    return name if len(name) <= length else f"{name[: length - 8]}..{name[-6:]}"


@lru_cache(maxsize=2048)
def text_width(text: str) -> float:
    """About how many pixels wide RViz draws the text, in Liberation Sans."""
    widths = (_GLYPH_WIDTHS.get(c, 0.62 if c.isupper() else 0.485) for c in printable(text))
    return TEXT_HEIGHT * sum(widths)


def towards(centre: Point, angle: float, distance: float) -> Point:
    """The point at a distance and an angle from `centre`."""
    return (centre[0] + distance * math.cos(angle), centre[1] + distance * math.sin(angle))


@lru_cache(maxsize=256)
def _colour(colour: str) -> ColorRGBA:
    red, green, blue = palette.rgb(colour)
    return ColorRGBA(r=red, g=green, b=blue, a=1.0)


class Canvas:
    """Takes shapes in pixels. Within a layer, later shapes cover earlier ones."""

    def __init__(self, layout: Layout, frame: str) -> None:
        self.layout = layout
        self._frame = frame
        self._corners: dict[Layer, list[PointMsg]] = defaultdict(list)
        self._colours: dict[Layer, list[ColorRGBA]] = defaultdict(list)
        self._texts: list[Marker] = []

    def polygon(self, layer: Layer, corners: Sequence[Point], colour: str) -> None:
        """Fill a shape that is all in sight of its first corner. List them anticlockwise."""
        first, *others = (PointMsg(x=float(x), y=float(y)) for x, y in corners)
        points = self._corners[layer]
        for second, third in pairwise(others):
            points += (first, second, third)
        self._colours[layer] += [_colour(colour)] * (3 * (len(others) - 1))

    def box(self, layer: Layer, centre: Point, half: Point, colour: str) -> None:
        """Fill a rectangle, given half its width and height."""
        (x, y), (w, h) = centre, half
        self.polygon(
            layer, ((x - w, y - h), (x + w, y - h), (x + w, y + h), (x - w, y + h)), colour
        )

    def line(self, layer: Layer, path: Sequence[Point], width: float, colour: str) -> None:
        """Stroke a path."""
        for (ax, ay), (bx, by) in pairwise(path):
            length = math.hypot(bx - ax, by - ay)
            if length > 0.01:
                x, y = (ay - by) * width / 2 / length, (bx - ax) * width / 2 / length
                corners = ((ax - x, ay - y), (bx - x, by - y), (bx + x, by + y), (ax + x, ay + y))
                self.polygon(layer, corners, colour)

    def dashes(self, layer: Layer, path: Sequence[Point], width: float, colour: str) -> None:
        """Stroke a path in dashes."""
        for a, b in pairwise(path):
            count = min(max(round(math.dist(a, b) / _DASH), 1), _MOST_DASHES)
            x, y = (b[0] - a[0]) / count, (b[1] - a[1]) / count
            for index in range(count):
                ends = [(a[0] + x * at, a[1] + y * at) for at in (index + 0.2, index + 0.8)]
                self.line(layer, ends, width, colour)

    def ring(self, layer: Layer, centre: Point, radius: float, share: float, colour: str) -> None:
        """Stroke a share of a circle, from its top."""
        steps = max(math.ceil(20 * share), 1)
        angles = [math.pi / 2 + math.tau * share * step / steps for step in range(steps + 1)]
        for start, end in pairwise(angles):
            polar = ((start, -2), (start, 2), (end, 2), (end, -2))
            self.polygon(layer, [towards(centre, a, radius + out) for a, out in polar], colour)

    def text(self, layer: Layer, left: Point, text: str, colour: str = palette.INK) -> None:
        """Write one line, starting about at `left`."""
        marker = self._marker(layer, len(self._texts) + 1, Marker.TEXT_VIEW_FACING)
        position = marker.pose.position
        position.x, position.y = self.layout.to_world((left[0] + text_width(text) / 2, left[1]))
        position.z = 0.5
        marker.scale.z = TEXT_HEIGHT * self.layout.pixel
        # RViz 2 makes a space half of scale.x wide, or else over half a metre at any text height.
        marker.scale.x = 2 * _SPACE * marker.scale.z
        marker.color = _colour(colour)
        marker.text = printable(text)
        self._texts.append(marker)

    def markers(self) -> MarkerArray:
        """The whole picture. It starts by clearing the last, so none can leave stale markers."""
        clear = Marker(action=Marker.DELETEALL)
        clear.header.frame_id = self._frame
        markers = [clear]
        for layer, corners in self._corners.items():
            marker = self._marker(layer, 0, Marker.TRIANGLE_LIST)
            position = marker.pose.position
            position.x, position.y = map(float, self.layout.centre)
            position.z = layer.value
            marker.scale.x = marker.scale.y = marker.scale.z = self.layout.pixel
            marker.color = _colour(palette.BACKGROUND)
            marker.points = corners
            marker.colors = self._colours[layer]
            markers.append(marker)
        return MarkerArray(markers=markers + self._texts)

    def _marker(self, layer: Layer, number: int, kind: int) -> Marker:
        # The stamp stays 0, which RViz accepts whatever its own clock says.
        marker = Marker(ns=layer.name.lower(), id=number, type=kind)
        marker.header.frame_id = self._frame
        return marker
