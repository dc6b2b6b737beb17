"""A small lesson in format 2, whose flock is made to turn and then replayed."""

from flockcore.scenes.scene_files import parse_scene

TURNING_LESSON = parse_scene("""
format_version = 2
model = "mti"
n = 60
warm_up = 1500
parameters = { threshold = 0.0, speed_variation = 0.0, start = "compact" }
view = { camera = "above", colour = "turning", trails = true, plots = ["turning_rate"] }
lesson = [
    { caption = "Straight.", show_events = true },
    { caption = "Three birds turn.", provoke = "turn", show_events = true },
    { caption = "Slowly.", replay = "turn", show_plots = true, show_events = true },
    { caption = "Afresh.", restart = true },
]
""")
