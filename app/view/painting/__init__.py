"""The OpenGL calls that turn a shot into pixels."""
