"""Draws shots with OpenGL. Every call needs the canvas's context to be current."""

import math
from collections import defaultdict
from dataclasses import replace
from functools import cache
from importlib.resources import files
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from vispy import gloo

from flockcore.base.errors import UserError

from ...desktop.theme import Theme, rgb
from ..camera import Lens
from ..habitats import ANIMALS
from ..shot import Card, DrawnBirds, Pixels, Shot
from . import scenery
from .shapes import shape
from .specks import Sight, Specks
from .still_sky import StillSky

_CORNERS = np.array([(-1, -1), (1, -1), (-1, 1), (1, -1), (1, 1), (-1, 1)], np.float32)
# The canvas stays opaque, or a compositor would show the desktop through the birds' edges.
_BLENDING = "src_alpha", "one_minus_src_alpha", "zero", "one"
_STROKE_CORNER = np.dtype(
    [
        ("a_here", np.float32, 3),
        ("a_other", np.float32, 3),
        ("a_edge", np.float32, 3),
        ("a_colour", np.float32, 4),
    ]
)


def shader_source(name: str) -> str:
    return (files("flockview.shaders") / name).read_text(encoding="utf-8")


class _Program:
    """Sends a uniform only when it has changed, since VisPy takes longer over one than OpenGL over a small draw."""

    def __init__(self, name: str, animal: str = "") -> None:
        head = "#version 120\n" + (f"#define {animal.upper()}\n" if animal else "")
        posing = shader_source("pose.glsl") if animal else ""
        vertex, fragment = (shader_source(f"{name}.{kind}") for kind in ("vert", "frag"))
        self.program, self._sent = gloo.Program(head + posing + vertex, head + fragment), dict[str, bytes]()

    def run(self, mode: str, indices: Any = None, **uniforms: Any) -> None:
        for name, value in uniforms.items():
            if (numbers := np.asarray(value, np.float32)).tobytes() != self._sent.get(name):
                self.program[name], self._sent[name] = numbers, numbers.tobytes()
        self.program.draw(mode, indices)


class _Mesh(_Program):
    def __init__(self, name: str, attributes: dict[str, NDArray[Any]], triangles: NDArray[np.uint32]) -> None:
        super().__init__(name)
        self._triangles = gloo.IndexBuffer(triangles)
        for key, each in attributes.items():
            self.program[key] = each.reshape(-1, each.shape[-1]).astype(np.float32)

    def draw(self, **uniforms: Any) -> None:
        self.run("triangles", self._triangles, **uniforms)


class _Skyline(_Mesh):
    """A ring round the eye. It is finely cut, so only the triangles towards which the lens looks are sent."""

    def __init__(self, name: str, attributes: dict[str, NDArray[Any]], triangles: NDArray[np.uint32]) -> None:
        super().__init__(name, attributes, triangles)
        self._all = triangles.reshape(-1, 3)
        x, y, _ = attributes["a_direction"][self._all].mean(axis=1).T
        self._bearings = np.arctan2(y, x).astype(np.float32)
        self._facing: tuple[int, int] | None = None

    def face(self, lens: Lens) -> None:
        reach = math.atan(lens.size[0] / 2 * (1 + abs(lens.shift[0])) / lens.focal * 1.15)
        if (facing := (round(lens.bearing * 10), math.ceil(reach * 10) + 1)) != self._facing:
            aside = np.abs((self._bearings - facing[0] / 10 + np.pi) % math.tau - np.pi)
            self._facing = facing
            self._triangles.set_data(self._all[aside < facing[1] / 10].ravel())


class _Stream(_Program):
    """A program whose vertices change with every picture."""

    def __init__(self, name: str, mode: str, animal: str = "") -> None:
        super().__init__(name, animal)
        self._mode, self._buffer = mode, gloo.VertexBuffer()

    def draw(self, vertices: NDArray[np.void], indices: Any = None, **uniforms: Any) -> None:
        if len(vertices):
            self._buffer.set_data(vertices)
            self.program.bind(self._buffer)
            self.run(self._mode, indices, **uniforms)


class _Species:
    """Draws one kind of animal: the far ones as sprites, and the near ones as ribbons."""

    def __init__(self, animal: str) -> None:
        self.far, self._near = _Stream("far", "points", animal), _Stream("near", "triangles", animal)
        self._corners, self._triangles = shape(animal)
        self._shapes, self._indices = gloo.VertexBuffer(), gloo.IndexBuffer()
        self._all_triangles = np.empty((0, len(self._triangles)), np.uint32)

    def draw_near(self, rows: NDArray[np.void], **uniforms: Any) -> None:
        if not (count := len(rows)):
            return
        # With no instancing, each corner carries its animal. The shapes are sent only when the count changes much.
        if not count <= len(self._all_triangles) <= 2 * count + 200:
            room = count + count // 4
            firsts = len(self._corners) * np.arange(room, dtype=np.uint32)
            self._all_triangles = self._triangles + firsts[:, None]
            self._shapes.set_data(np.tile(self._corners, room))
            self._near.program.bind(self._shapes)
        self._indices.set_data(self._all_triangles[:count].ravel())
        carried = np.empty((len(self._all_triangles), len(self._corners), rows.itemsize // 4), np.float32)
        carried[:count] = rows.view(np.float32).reshape(count, 1, -1)
        self._near.draw(carried.ravel().view(rows.dtype), self._indices, **uniforms)


class _Speckled:
    """Draws the farthest animals of one side of the picture, as one texture."""

    def __init__(self) -> None:
        self._specks, self._boxes = Specks((1, 1)), _Stream("specks", "triangles")
        self._texture = self._boxes.program["u_picture"] = gloo.Texture2D(shape=(1, 1, 4))

    def draw(self, birds: DrawnBirds, sight: Sight, size: tuple[int, int]) -> NDArray[np.float32]:
        """Returns the distance of each animal that is in view but too large for this, and 0 for the others."""
        if self._specks.size != size:
            self._specks = Specks(size)
        rows = birds.rows.view(np.float32).reshape(-1, 12)
        pixels, corner, boxes, larger = self._specks.develop(rows, sight, birds.ink)
        if len(boxes):
            if (np.array(pixels.shape) > self._texture.shape).any():
                self._texture.resize(tuple(np.maximum(pixels.shape, self._texture.shape).tolist()))
            self._texture.set_data(pixels, offset=(0, 0))
            texels = np.where(_CORNERS > 0, boxes[:, None, 2:], boxes[:, None, :2]).astype(np.float32)
            gloo.set_blend_func("one", "one_minus_src_alpha", "zero", "one")
            self._boxes.draw(
                texels.ravel().view([("a_texel", np.float32, 2)]),
                u_size=size,
                u_corner=corner,
                u_texels=self._texture.shape[1::-1],
            )
            gloo.set_blend_func(*_BLENDING)
        return larger


def _for_scenery(lens: Lens) -> Lens:
    """The lens for the scenery. It keeps the horizon low in the picture, whatever its shape and the camera's zoom."""
    return replace(lens, power=lens.size[1] / min(lens.size))


def _backdrop(theme: Theme, habitat: str, dim: bool) -> tuple[_Program, _Mesh, _Skyline]:
    sky, ground = _Program("sky"), _Mesh("ground", *scenery.ground(theme, habitat, dim))
    sky.program["a_corner"] = (_CORNERS + 1) / 2
    for each, name, picture in (
        (sky, "u_picture", scenery.sky_picture(theme, habitat, dim)),
        (ground, "u_noise", scenery.floor(habitat)),
    ):
        each.program[name] = gloo.Texture2D(picture, interpolation="linear", wrapping="repeat")
    return sky, ground, _Skyline("hills", *scenery.skyline(theme, habitat, dim))


class Painter:
    def __init__(self) -> None:
        # Each painter has its own caches, since OpenGL's objects belong to one context.
        self._backdrop, self._species = cache(_backdrop), cache(_Species)
        self._speckled: dict[int, _Speckled] = defaultdict(_Speckled)
        self._skies: dict[int, StillSky] = defaultdict(StillSky)
        self._strokes, self._card = _Stream("stroke", "triangles"), _Program("card")
        self._card.program["a_corner"] = (_CORNERS + 1) / 2
        self._textures: dict[str, tuple[Pixels, Any]] = {}

    def draw(self, *shots: Shot) -> None:
        """One shot, or two side by side."""
        gloo.set_state(scissor_test=False, depth_test=False, cull_face=False)
        gloo.set_blend_func(*_BLENDING)
        # After each picture VisPy clears the alpha channel to this.
        gloo.set_clear_color((0.0, 0.0, 0.0, 1.0))
        for place, shot in enumerate(shots):
            self._draw_shot(shot, place, len(shots) > 1)
        for one, other in pairwise(shots):
            edge = one.left + one.lens.size[0]
            gloo.set_state(scissor_test=True)
            gloo.set_scissor(edge, 0, max(other.left - edge, 0), one.lens.size[1])
            gloo.clear(color=(*rgb(one.theme.window), 1.0), depth=False, stencil=False)
            gloo.set_state(scissor_test=False)

    def _draw_shot(self, shot: Shot, place: int, shared: bool) -> None:
        gloo.set_viewport(shot.left, 0, *shot.lens.size)
        self._draw_backdrop(shot, place)
        gloo.flush()  # The renderer can be shading the scenery while the specks are added up.
        gloo.set_scissor(shot.left, 0, *shot.lens.size)
        gloo.set_state(blend=True, scissor_test=shared)  # A viewport alone does not bound wide points.
        self._draw_strokes(shot.strokes, shot)
        for birds in shot.birds:
            self._draw_birds(birds, shot, place)
        self._draw_strokes(shot.pulls, shot)
        for card in shot.cards:
            self._draw_card(card._replace(name=f"{card.name} {place}"), shot.lens.size)
        gloo.set_state(scissor_test=False)

    def photograph(self, *shots: Shot) -> Pixels:
        """The picture as (height, width, 3) pixels, drawn off the screen."""
        width, height = shots[-1].left + shots[-1].lens.size[0], shots[-1].lens.size[1]
        largest = int(gloo.gl.glGetParameter(gloo.gl.GL_MAX_RENDERBUFFER_SIZE))
        if max(width, height) > largest:
            raise UserError(
                f"size {width}x{height} is too large: this graphics driver draws up to {largest} a side"
            )
        surface = gloo.Texture2D(shape=(height, width, 4))
        target = gloo.FrameBuffer(surface)
        try:
            with target:
                self.draw(*shots)
                return np.ascontiguousarray(target.read(alpha=True)[..., :3])
        finally:
            target.delete()
            surface.delete()

    def _draw_backdrop(self, shot: Shot, place: int) -> None:
        """It covers every pixel, so nothing need be cleared."""
        key = shot.theme, shot.habitat, shot.dim and not shot.flat  # From above, the ground is quiet enough.
        (sky, ground, skyline), lens = self._backdrop(*key), _for_scenery(shot.lens)
        turn = lens.matrix(from_eye=True)
        gloo.set_state(blend=False)
        if not shot.flat:
            self._skies[place].show(key, shot.left, lens, lambda at: sky.run("triangles", u_angles=at))
        # Beside a picked bird the sky's plain lower half stands for the land, so nothing streams past the lines.
        if shot.flat or not shot.riding:
            # A flock in open space may climb or dive for ever, so the ground keeps its distance below.
            tile = scenery.PLACES[shot.habitat].tile / (3 if shot.flat else 1)
            height = lens.distance if shot.flat else 24 + 2 * max(lens.eye[2], 0.0)
            scroll = (shot.travel + lens.eye)[:2] / tile % 1
            # Under a flat flock the ground is magnified, and a sharp shore would show the texture's 8-bit steps.
            shore = 0.09 if shot.flat else 0.012
            ground.draw(u_turn=turn, u_scroll=scroll, u_grain=height / tile, u_shore=shore)
        if not shot.flat:
            skyline.face(lens)
            gloo.set_state(blend=True)
            skyline.draw(u_turn=turn)

    def _draw_birds(self, birds: DrawnBirds, shot: Shot, place: int) -> None:
        """The farthest as specks, then sprites, then the nearest as ribbons."""
        lens, rows, build = shot.lens, birds.rows, ANIMALS[birds.shape]
        lit = shot.theme.glow if shot.habitat == "fish" else shot.theme.horizon
        sight = Sight(
            camera=lens.matrix(),
            eye=lens.eye,
            focal=lens.focal,
            span=birds.span,
            least=birds.least * shot.scale,
            time=shot.time % 600 * birds.beat,  # The clock wraps before float32 blurs it.
            haze=lens.distance + shot.radius * np.array([-0.5, 1.3]),
            horizon=lens.shift[1] - 2 * lens.slope * _for_scenery(lens).focal / lens.size[1],
            pale=np.array([*rgb(lit if shot.theme.name == "dusk" else shot.theme.bird), birds.pale]),
            areas=np.array([*build.areas, birds.facing]),
        )
        if birds.as_specks and len(rows):
            depth = self._speckled[place].draw(birds, sight, lens.size)
        else:
            depth = rows["a_place"][:, :3] @ lens.axes[2].astype(np.float32) + np.float32(lens.distance)
        order = np.flatnonzero(depth > 0.8 * birds.span)
        order = order[np.argsort(-depth[order])]
        near_from = np.searchsorted(-depth[order], -birds.span * lens.focal / build.near_pixels)
        rows = rows.take(order)
        uniforms = {f"u_{name}": value for name, value in sight._asdict().items()} | {"u_size": lens.size}
        del uniforms["u_areas"]
        species = self._species(birds.shape)
        species.far.draw(rows[:near_from], u_left=shot.left, u_facing=sight.areas[2], **uniforms)
        species.draw_near(rows[near_from:], **uniforms)

    def _draw_strokes(self, strokes: NDArray[np.void], shot: Shot) -> None:
        if not len(strokes):
            return
        end = (_CORNERS[:, 0] > 0).astype(np.intp)
        corners = np.empty((len(strokes), 6), _STROKE_CORNER)
        corners["a_here"], corners["a_other"] = strokes["ends"][:, end], strokes["ends"][:, 1 - end]
        corners["a_edge"][..., 0], corners["a_edge"][..., 1] = _CORNERS[:, 1], -_CORNERS[:, 0]
        corners["a_edge"][..., 2] = strokes["widths"][:, end] * shot.scale
        corners["a_colour"] = strokes["colours"][:, end]
        self._strokes.draw(corners.ravel(), u_camera=shot.lens.matrix(), u_size=shot.lens.size)

    def _draw_card(self, card: Card, size: tuple[int, int]) -> None:
        shown, texture = self._textures.get(card.name) or (None, gloo.Texture2D(card.pixels))
        if shown is not card.pixels:
            texture.set_data(card.pixels)
            self._textures[card.name] = card.pixels, texture
        rectangle = np.array([card.left, card.top, *card.pixels.shape[1::-1]]) / np.tile(size, 2)
        self._card.program["u_picture"] = texture
        self._card.run("triangles", u_rectangle=rectangle, u_opacity=card.opacity)
