"""Fly the atlases that come with the program, into assets/atlases. Run it again when a rule's flights change."""

import json
from argparse import ArgumentParser
from functools import partial

from flockcore.base.files import write_text
from flockcore.base.provenance import plain
from flockcore.experiments import atlas
from flockcore.experiments.optimising import WEIGHTS
from flockview.commands.lab_options import add_bench_options, on_bench
from flockview.workspace.atlases import atlas_file

LISTS = ("points", "cases")


def text_of(found):
    """A point a line, to five decimals. ν is left out: it is worked out from the points."""
    table = json.loads(json.dumps(plain(found.facts())), parse_float=lambda text: round(float(text), 5))
    entries = [f'"{key}": {json.dumps(table[key])}' for key in table if key not in (*LISTS, "nu")]
    entries += [f'"{key}": [\n' + ",\n".join(map(json.dumps, table[key])) + "\n]" for key in LISTS]
    return "{\n" + ",\n".join(entries) + "\n}\n"


parser = ArgumentParser(description=__doc__)
add_bench_options(parser)
args = parser.parse_args()
for model in WEIGHTS:
    found = on_bench(args, model, partial(atlas, model))
    atlas_file(model).parent.mkdir(exist_ok=True)
    write_text(atlas_file(model), text_of(found))
    print(f"{model}: {found.headline()}")
