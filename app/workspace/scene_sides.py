"""The flocks that a scene asks for, some of them by a built-in name."""

from flockcore.base.errors import UserError
from flockcore.scenes.library import built_in, find_scene
from flockcore.scenes.scene import Scene
from flockcore.scenes.scene_files import varied_by


def built_in_scene(name: str) -> Scene:
    """A scene file may name only these: it cannot make us open another file."""
    if name not in built_in("scenes"):
        raise UserError(f"scene = '{name}' is not a built-in scene; 'flockview scenes' lists them")
    return find_scene(name)


def sides_of(scene: Scene) -> list[Scene]:
    """The scene of each side on its own: one, or the left and the right."""
    if (beside := scene.beside) is None:
        return [scene]
    left = scene.model_copy(update={"beside": None})
    try:
        right = built_in_scene(beside.scene) if isinstance(beside.scene, str) else beside.scene or left
        if right.beside:
            raise UserError(f"{right.title} is a comparison already, and a side holds one flock")
        sides = [left, varied_by(right, beside.switch, beside.set)]
    except UserError as error:
        raise UserError(f"in beside: {error}") from None
    titles = beside.titles or [side.title or scene.title for side in sides]
    return [side.model_copy(update={"title": title}) for side, title in zip(sides, titles, strict=True)]
