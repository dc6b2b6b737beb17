"""The scene that the window opens with, and the library that it is taken from."""

from flockcore.flights.opening import open_file
from flockcore.scenes.library import ASSETS, OPENING_SCENE, built_in, find_scene, is_scene, scene_names

__all__ = ["ASSETS", "OPENING_SCENE", "built_in", "find_scene", "is_scene", "open_file", "scene_names"]
