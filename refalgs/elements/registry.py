"""From an element's name to its geometry."""

from ..arrays import Array
from ..catalogue import PLANAR_ELEMENTS
from ..planar import normal_axis
from ..result import Element
from .circle2d import Circle2d
from .circle3d import Circle3d
from .cone import AxialCone, Cone
from .cylinder import Cylinder
from .line2d import Line2d
from .line3d import Line3d
from .plane import Plane
from .shape import Shape
from .sphere import Sphere
from .torus import Torus

_SHAPES: dict[str, type[Shape]] = {
    shape.name: shape
    for shape in (Line2d, Line3d, Plane, Circle2d, Circle3d, Sphere, Cylinder, Cone, Torus)
}


def shape_type(element: str, criterion: str = "least-squares") -> type[Shape]:
    return AxialCone if criterion == "axial-minimum-zone" else _SHAPES[element]


def shape_of(element: Element, points: Array, plane: str | None = None) -> Shape:
    """The geometry of a single element; a 2D one takes its plane from `plane` or the points."""
    axis = normal_axis(points, plane) if element.element in PLANAR_ELEMENTS else 2
    return shape_type(element.element, element.criterion).from_element(element, axis)
