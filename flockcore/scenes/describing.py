"""The provenance of a result that was flown from a scene or a rule."""

import tomllib
from collections.abc import Sequence

from ..base.provenance import Provenance
from ..models.rule import Rule
from .scene import Scene
from .scene_files import scene_text


def rule_provenance(rule: Rule, seeds: Sequence[int], sizes: Sequence[object] = ()) -> Provenance:
    """The provenance of runs with consecutive `seeds`. `sizes` are the numbers of birds, if those were varied."""
    birds = f"{sizes[0]:,} to {sizes[-1]:,}" if len(sizes) > 1 else f"{sizes[0] if sizes else rule.n:,}"
    seed_text = f"seed {seeds[0]}" if len(seeds) == 1 else f"seeds {seeds[0]} to {seeds[-1]}"
    setup = {"model": rule.name, "n": list(sizes) or rule.n, "parameters": dict(rule.values)}
    return Provenance(
        f"{birds} birds under {rule.name}, {seed_text}", setup | {"seed": seeds[0], "seeds": len(seeds)}
    )


def scene_provenance(scene: Scene, seeds: Sequence[int] = (), sizes: Sequence[object] = ()) -> Provenance:
    """In the set-up, `scene` is what a scene file would hold, and `parameters` includes the defaults too."""
    flown = rule_provenance(scene.rule(), seeds or [scene.seed], sizes)
    table = tomllib.loads(scene_text(scene.model_copy(update={"lesson": []})))
    timing = {"warm_up": scene.warm_up, "steps": scene.steps}
    says_more = scene.title.lower() not in ("", scene.model)
    caption = f"{scene.title}: {flown.caption}" if says_more else flown.caption
    return Provenance(caption, {**flown.setup, **timing, "scene": table})
