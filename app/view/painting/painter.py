"""Draws shots with OpenGL. Every call needs the canvas's context to be current."""

import math
from collections import defaultdict
from importlib.resources import files
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from vispy import gloo

from flockcore.base.errors import UserError

from ...desktop.theme import Theme, rgb
from ..shot import Card, DrawnBirds, Pixels, Shot
from . import scenery
from .shapes import shape
from .still_sky import StillSky

# Animals larger than this many pixels get the detailed shape. A fish needs its tail sooner.
NEAR_PIXELS = {"bird": 20, "fish": 11, "insect": 20}
DIM_SKY_LAG = 0.05  # radians

_CORNERS = np.array([(-1, -1), (1, -1), (-1, 1), (1, -1), (1, 1), (-1, 1)], np.float32)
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

    def draw(self, blend: bool, **uniforms: Any) -> None:
        gloo.set_state(blend=blend)
        self.run("triangles", self._triangles, **uniforms)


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
            self._all_triangles = (
                self._triangles + len(self._corners) * np.arange(room, dtype=np.uint32)[:, None]
            )
            self._shapes.set_data(np.tile(self._corners, room))
            self._near.program.bind(self._shapes)
        self._indices.set_data(self._all_triangles[:count].ravel())
        carried = np.empty((len(self._all_triangles), len(self._corners), rows.itemsize // 4), np.float32)
        carried[:count] = rows.view(np.float32).reshape(count, 1, -1)
        self._near.draw(carried.ravel().view(rows.dtype), self._indices, **uniforms)


def _backdrop(theme: Theme, habitat: str, dim: bool) -> tuple[_Mesh, _Mesh, _Mesh]:
    if (
        dim
    ):  # Its clouds are too faint to need a texture, which costs a software renderer three times as much.
        sky = _Mesh("hills", *scenery.quiet_dome(theme, habitat))
    else:
        sky, picture = _Mesh("sky", *scenery.dome()), scenery.sky_picture(theme, habitat)
        sky.program["u_picture"] = gloo.Texture2D(picture, interpolation="linear", wrapping="clamp_to_edge")
    ground = _Mesh("ground", *scenery.ground(theme, habitat, dim))
    ground.program["u_noise"] = gloo.Texture2D(
        scenery.floor(habitat), interpolation="linear", wrapping="repeat"
    )
    return sky, ground, _Mesh("hills", *scenery.hills(theme, habitat, dim))


class Painter:
    def __init__(self) -> None:
        self._backdrops: dict[tuple[Theme, str, bool], tuple[_Mesh, _Mesh, _Mesh]] = {}
        self._species: dict[str, _Species] = {}
        self._skies: dict[int, StillSky] = defaultdict(StillSky)
        self._strokes, self._card = _Stream("stroke", "triangles"), _Program("card")
        self._card.program["a_corner"] = (_CORNERS + 1) / 2
        self._textures: dict[str, tuple[Pixels, Any]] = {}

    def draw(self, *shots: Shot) -> None:
        """One shot, or two side by side."""
        gloo.set_state(scissor_test=False, depth_test=False, cull_face=False)
        # The canvas stays opaque, or a compositor would show the desktop through the birds' edges.
        gloo.set_blend_func("src_alpha", "one_minus_src_alpha", "zero", "one")
        gloo.set_clear_color(
            (0.0, 0.0, 0.0, 1.0)
        )  # After each picture VisPy clears the alpha channel to this.
        for place, shot in enumerate(shots):
            self._draw_shot(shot, place, len(shots) > 1)
        for one, other in pairwise(shots):
            gloo.set_state(scissor_test=True)
            gloo.set_scissor(
                edge := one.left + one.lens.size[0], 0, max(other.left - edge, 0), one.lens.size[1]
            )
            gloo.clear(color=(*rgb(one.theme.window), 1.0), depth=False, stencil=False)
            gloo.set_state(scissor_test=False)

    def _draw_shot(self, shot: Shot, place: int, shared: bool) -> None:
        gloo.set_viewport(shot.left, 0, *shot.lens.size)
        self._draw_backdrop(shot, place)
        gloo.set_scissor(shot.left, 0, *shot.lens.size)
        gloo.set_state(blend=True, scissor_test=shared)  # A viewport alone does not bound wide points.
        self._draw_strokes(shot.strokes, shot)
        self.draw_birds(shot)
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
        if key not in self._backdrops:
            self._backdrops[key] = _backdrop(*key)
        (sky, ground, hills), lens = self._backdrops[key], shot.lens
        turn = lens.matrix(from_eye=True)

        def draw_distance() -> None:
            sky.draw(False, u_turn=turn)
            if shot.riding:  # One spot of land stands for all, so that nothing streams past behind the lines.
                ground.draw(False, u_turn=turn, u_scroll=scenery.dry_spot(shot.habitat), u_grain=0.0)
            if not shot.dim:
                hills.draw(True, u_turn=turn)

        if not shot.flat:
            # A dim sky is so even that it can lag a little behind a camera that swings with a bird.
            bearing = math.atan2(lens.axes[0, 1], lens.axes[0, 0]) // (DIM_SKY_LAG if shot.dim else 1e-4)
            seen = key, shot.riding, bearing, np.round([*turn[2], *lens.shift], 4).tolist()
            gloo.get_current_canvas().context.flush_commands()  # The copy does not wait in VisPy's queue.
            self._skies[place].show(seen, shot.left, lens.size, draw_distance)
            if shot.dim:
                hills.draw(True, u_turn=turn)
        if shot.flat or not shot.riding:
            # A flock in open space may climb or dive for ever, so the ground keeps its distance below.
            tile = scenery.PLACES[shot.habitat].tile / (8 if shot.flat else 1)
            height = lens.distance if shot.flat else 22 + 0.3 * shot.radius + max(lens.eye[2], 0.0)
            scroll = (shot.travel + lens.eye)[:2] / tile % 1
            ground.draw(False, u_turn=turn, u_scroll=scroll, u_grain=height / tile)

    def draw_birds(self, shot: Shot) -> None:
        for birds in shot.birds:
            self._draw_kind(birds, shot)

    def _draw_kind(self, birds: DrawnBirds, shot: Shot) -> None:
        lens, rows = shot.lens, birds.rows
        depth = rows["a_place"][:, :3] @ lens.axes[2].astype(np.float32) + np.float32(lens.distance)
        order = np.argsort(-depth)
        near_from, behind_from = np.searchsorted(
            -depth[order], (-birds.span * lens.focal / NEAR_PIXELS[birds.shape], -0.8 * birds.span)
        )
        rows = rows.take(order)
        lit = shot.theme.glow if shot.habitat == "fish" else shot.theme.horizon
        pale = np.array(rgb(lit if shot.theme.name == "dusk" else shot.theme.bird))
        uniforms = {
            "u_camera": lens.matrix(),
            "u_eye": lens.eye,
            "u_size": lens.size,
            "u_focal": lens.focal,
            "u_span": birds.span,
            "u_least": birds.least * shot.scale,
            # The clock wraps before float32 blurs it.
            "u_time": shot.time % 600 * birds.beat,
            "u_haze": (lens.distance - 0.5 * shot.radius, lens.distance + 1.3 * shot.radius),
            "u_pale": (*pale, birds.pale),
        }
        if birds.shape not in self._species:
            self._species[birds.shape] = _Species(birds.shape)
        self._species[birds.shape].far.draw(rows[:near_from], u_left=shot.left, **uniforms)
        self._species[birds.shape].draw_near(rows[near_from:behind_from], **uniforms)

    def _draw_strokes(self, strokes: NDArray[np.void], shot: Shot) -> None:
        if not len(strokes):
            return
        end = (_CORNERS[:, 0] > 0).astype(np.intp)
        corners = np.empty((len(strokes), 6), _STROKE_CORNER)
        corners["a_here"], corners["a_other"] = strokes["ends"][:, end], strokes["ends"][:, 1 - end]
        corners["a_edge"][..., 0], corners["a_edge"][..., 1] = _CORNERS[:, 1], -_CORNERS[:, 0]
        corners["a_edge"][..., 2], corners["a_colour"] = (
            strokes["widths"][:, end] * shot.scale,
            strokes["colours"][:, end],
        )
        self._strokes.draw(corners.ravel(), u_camera=shot.lens.matrix(), u_size=shot.lens.size)

    def _draw_card(self, card: Card, size: tuple[int, int]) -> None:
        shown, texture = self._textures.get(card.name) or (None, gloo.Texture2D(card.pixels))
        if shown is not card.pixels:
            texture.set_data(card.pixels)
            self._textures[card.name] = card.pixels, texture
        rectangle = np.array([card.left, card.top, *card.pixels.shape[1::-1]]) / np.tile(size, 2)
        self._card.program["u_picture"] = texture
        self._card.run("triangles", u_rectangle=rectangle, u_opacity=card.opacity)
