"""GLSL 1.20, with no instancing, so that the same shaders run on macOS and on software renderers."""
