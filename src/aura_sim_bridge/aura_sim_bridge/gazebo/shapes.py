"""The elements of SDF, built as XML so that any text in them stays text."""

from __future__ import annotations

from collections.abc import Sequence
from xml.etree.ElementTree import Element

from aura_core.reporting.palette import rgb

Content = Element | str | float


def element(tag: str, /, *content: Content, **attributes: str) -> Element:
    """An element that holds other elements, or else words and numbers."""
    made = Element(tag, attributes)
    made.extend([each for each in content if isinstance(each, Element)])
    words = [
        each if isinstance(each, str) else f"{each:.12g}"
        for each in content
        if not isinstance(each, Element)
    ]
    made.text = " ".join(words) or None
    return made


def pose(x: float = 0, y: float = 0, z: float = 0, yaw: float = 0) -> Element:
    """A level pose."""
    return element("pose", x, y, z, 0, 0, yaw)


def box(length: float, width: float, height: float) -> Element:
    """A box's geometry."""
    return element("geometry", element("box", element("size", length, width, height)))


def cylinder(radius: float, height: float) -> Element:
    """An upright cylinder's geometry."""
    shape = element("cylinder", element("radius", radius), element("length", height))
    return element("geometry", shape)


def sphere(radius: float) -> Element:
    """A sphere's geometry."""
    return element("geometry", element("sphere", element("radius", radius)))


def visual(name: str, at: Element, geometry: Element, colour: str) -> Element:
    """A shape that is seen and touches nothing."""
    shades = (element(kind, *rgb(colour), 1) for kind in ("ambient", "diffuse"))
    return element("visual", at, geometry, element("material", *shades), name=name)


def collision(name: str, at: Element, geometry: Element) -> Element:
    """A shape that is not seen, and along which others slide without friction."""
    friction = element("friction", element("ode", element("mu", 0), element("mu2", 0)))
    return element("collision", at, geometry, element("surface", friction), name=name)


def scenery(name: str, at: Element, parts: Sequence[Element]) -> Element:
    """A model that never moves."""
    link = element("link", *parts, name="link")
    return element("model", element("static", "true"), at, link, name=name)


def system(name: str, *settings: Element) -> Element:
    """One of Gazebo's own plugins, by a name such as `user-commands`."""
    kind = name.title().replace("-", "")
    return element(
        "plugin", *settings, filename=f"gz-sim-{name}-system", name=f"gz::sim::systems::{kind}"
    )
