"""One flock, written in the many ways in which people's own simulations write theirs."""

import json

import h5py
import numpy as np


class Run:
    """Self-propelled particles that turn at random. `state` is (frames, animals, values): a position, then `extra`."""

    def __init__(self, folder, seed=0, dimensions=2, extra="", frames=None, animals=None):
        rng = np.random.default_rng(seed)
        self.folder, self.dimensions = folder, dimensions
        frames, animals = frames or int(rng.integers(14, 40)), animals or int(rng.integers(7, 30))
        side, noise = rng.choice([8, 30, 600]), rng.choice([0.05, 0.2, 0.5])
        velocities = np.empty((frames, animals, dimensions))
        heading = rng.normal(size=(animals, dimensions)) + rng.choice([0, 3]) * rng.normal(size=dimensions)
        for frame in range(frames):
            heading = heading / np.linalg.norm(heading, axis=1, keepdims=True)
            velocities[frame] = heading * side / 80
            heading = heading + noise * rng.normal(size=heading.shape)
        if rng.random() < 0.4:
            velocities *= rng.uniform(0.6, 1.4, (animals, 1))
        positions = rng.uniform(0, side, (animals, dimensions)) + velocities.cumsum(axis=0)
        positions -= velocities * rng.integers(2)  # Programs write their state before or after they move.
        self.positions = (positions % side if rng.random() < 0.5 else positions).round(4)
        angles = np.arctan2(velocities[..., 1:2], velocities[..., :1])
        extras = {
            "": angles[..., :0],
            "theta": angles,
            "degrees": (90 - np.degrees(angles)) % 360,
            "v": velocities,
        }
        self.state = np.concatenate([self.positions, extras[extra].round(4)], axis=2)
        axes = list("xyz"[:dimensions])
        self.names = axes + ([f"v{axis}" for axis in axes] if extra == "v" else ["heading"] if extra else [])

    def save(self, text, name="run.txt"):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
        return path

    def matches(self, tracks):
        found = tracks.positions[..., : tracks.dimensions]
        return found.shape == self.positions.shape and np.allclose(found, self.positions, rtol=0, atol=1e-3)


def line(values, separator=" "):
    return separator.join(f"{value:.4f}" for value in values)


def lines(rows, separator=" "):
    return "".join(line(row, separator) + "\n" for row in rows)


def long_table(keys, named, by_animal):
    def write(run):
        places = list(np.ndindex(run.state.shape[:2]))
        text = ",".join([*keys, *run.names]) + "\n" if named else ""
        for frame, animal in sorted(places, key=lambda place: place[::-1]) if by_animal else places:
            known = {"id": f"{animal},", "t": f"{frame / 10},", "step": f"{frame * 5},"}
            text += "".join(map(known.get, keys)) + line(run.state[frame, animal], ",") + "\n"
        return run.save(text, "run.csv")

    return write


def blocks(heading, by_animal=False, named=False):
    def write(run):
        state = run.state.swapaxes(0, 1) if by_animal else run.state
        text = "".join(heading.format(k=k, n=len(block)) + lines(block) for k, block in enumerate(state))
        return run.save(f"# {' '.join(run.names)}\n" * named + text)

    return write


def xyz(start):
    def write(run):
        frames = (
            f"{len(frame)}\nstep {k}\n"
            + "".join(f"{start.format(i)}{line(row)}\n" for i, row in enumerate(frame))
            for k, frame in enumerate(run.state)
        )
        return run.save("".join(frames), "run.xyz")

    return write


def array(order):
    def write(run):
        np.save(run.folder / "run.npy", run.state.transpose(order))
        return run.folder / "run.npy"

    return write


def files(kind, by_animal):
    def write(run):
        (run.folder / "run").mkdir()
        for k, block in enumerate(run.state.swapaxes(0, 1) if by_animal else run.state):
            if kind == "npy":
                np.save(run.folder / "run" / f"out{k}.npy", block)
            elif kind == "timed":
                times = np.arange(len(block)) if by_animal else np.full(len(block), k)
                text = lines(np.column_stack([times / 10, block]), ",")
                run.save(",".join(["t", *run.names]) + "\n" + text, f"run/out{k}.csv")
            else:
                run.save(
                    f"{','.join(run.names)}\n" * (kind == "named") + lines(block, ","), f"run/out{k}.csv"
                )
        return run.folder / "run"

    return write


def wide(point="{}", between=" ", inner=" ", row="{}"):
    def write(run):
        rows = (between.join(point.format(line(own, inner)) for own in frame) for frame in run.state)
        return run.save("".join(row.format(text, k=k) + "\n" for k, text in enumerate(rows)))

    return write


def bracketed_long(run):
    places = np.ndindex(run.state.shape[:2])
    return run.save("".join(f"{k},{i},({line(run.state[k, i], ', ')})\n" for k, i in places))


def bare_rows(by_animal):
    def write(run):
        state = run.state.swapaxes(0, 1) if by_animal else run.state.swapaxes(1, 2)
        return run.save(lines(state.reshape(len(state), -1) if by_animal else np.concatenate(state)))

    return write


def coordinate_rows(run):
    text = "step,coordinate," + ",".join(f"boid{i}" for i in range(run.state.shape[1])) + "\n"
    for k, frame in enumerate(run.state):
        text += "".join(
            f"{k},{name},{line(row, ',')}\n" for name, row in zip(run.names, frame.T, strict=True)
        )
    return run.save(text, "run.csv")


def behaviorspace(run):
    """As NetLogo's ListsExporter writes it: parameters stand between the run and the step."""
    text = '"BehaviorSpace results (NetLogo 6.4.0)","Lists version 2.0"\n"m.nlogo"\n"experiment"\n'
    text += '"min-pxcor","max-pxcor","min-pycor","max-pycor"\n"-35","35","-35","35"\n'
    text += '[reporter],[run number],"vision",[step],' + ",".join(f"[{i}]" for i in range(run.state.shape[1]))
    for axis, name in reversed(list(enumerate(run.names))):
        reporter = f'"map [t -> [{name}{"cor" * (len(name) == 1)}] of t] sort turtles"'
        text += "".join(
            f'\n{reporter},1,"5",{k},{line(row, ",")}' for k, row in enumerate(run.state[..., axis])
        )
    return run.save(text + "\n", "run.csv")


def as_json(shape):
    def write(run):
        state, d = run.state.tolist(), run.dimensions
        tracks = run.state.swapaxes(0, 1).tolist()

        def record(values):
            return dict(zip(run.names, values, strict=True))

        frames = [
            {"t": k / 10, "boids": [{"id": i, **record(own)} for i, own in enumerate(frame)][:: (-1) ** k]}
            for k, frame in enumerate(state)
        ]
        if shape == "lines":
            return run.save("".join(json.dumps(frame) + "\n" for frame in frames), "run.jsonl")
        document = {
            "nested": lambda: state,
            "frames": lambda: {"settings": {"gain": [1, 2, 3], "name": "a[b"}, "frames": frames},
            "points": lambda: [
                [{"position": record(own), "colour": "red"} for own in frame] for frame in state
            ],
            "parallel": lambda: [
                {"step": k, "positions": [own[:d] for own in f]} for k, f in enumerate(state)
            ],
            "animals": lambda: [{"id": i, "path": track} for i, track in enumerate(tracks)],
            "series": lambda: [record(np.transpose(track).tolist()) for track in tracks],
            "keyed": lambda: {f"bird_{i}": [record(own) for own in track] for i, track in enumerate(tracks)},
            "records": lambda: [
                {"frame": k, "id": i, "pos": own[:d]} for k, f in enumerate(state) for i, own in enumerate(f)
            ],
        }[shape]()
        return run.save(
            json.dumps(document, sort_keys=True, indent=1 if shape == "frames" else None), "run.json"
        )

    return write


def gsd(run):
    import gsd.hoomd

    with gsd.hoomd.open(run.folder / "run.gsd", "w") as file:
        for k, positions in enumerate(run.positions):
            frame = gsd.hoomd.Frame()
            frame.configuration.step, frame.configuration.box = (
                10 * k,
                [4000, 5000, 4000 * (run.dimensions - 2), 0, 0, 0],
            )
            frame.particles.N = len(positions)
            frame.particles.position = np.pad(positions, [(0, 0), (0, 3 - run.dimensions)])
            file.append(frame)
    return run.folder / "run.gsd"


def movement(run):
    """As the movement package lays it out, with a head that is lost in the first frame."""
    position = np.stack([run.positions + 1, run.positions]).transpose(1, 3, 0, 2).copy()
    position[0, :, 0] = np.nan
    with h5py.File(run.folder / "run.nc", "w") as file:
        file["position"], file["confidence"] = position, np.ones_like(position[:, 0])
        file["time"], file["space"] = np.arange(len(position)) / 25, list("xyz"[: run.dimensions])
        file["keypoints"], file["individuals"] = (
            ["head", "body"],
            [f"id_{i}" for i in range(position.shape[3])],
        )
        file.attrs["fps"], file.attrs["time_unit"] = 25.0, "seconds"
    return run.folder / "run.nc"


HEADINGS = {
    "blank": "\n",
    "two blanks": "\n\n",
    "comment": "# step {k}\n",
    "time": "t = {k}\n",
    "count": "{n}\n{k}\n",
}
LAYOUTS = {
    **{
        f"{'+'.join(keys) or 'no keys'}, {'header' if named else 'bare'}, by {'animal' if by else 'frame'}": long_table(
            keys, named, by
        )
        for keys in (["step", "id"], ["id"], ["t"], [])
        for named in (True, False)
        for by in (False, True)
        if keys or not by
    },
    **{f"frames after {name}": blocks(heading) for name, heading in HEADINGS.items()},
    "named frames": blocks("\n", named=True),
    "blocks of animals": blocks("\n", by_animal=True),
    **{
        f"xyz {name}": xyz(start)
        for name, start in {"bare": "", "species": "A ", "type": "1 ", "id": "{} "}.items()
    },
    **{
        f"array {order}": array(order)
        for order in [(0, 1, 2), (1, 0, 2), (2, 0, 1), (2, 1, 0), (0, 2, 1), (1, 2, 0)]
    },
    **{
        f"{kind} file for each {'animal' if by else 'frame'}": files(kind, by)
        for kind in ("named", "bare", "timed", "npy")
        for by in (False, True)
    },
    "wide": wide(),
    "wide with steps": wide(row="{k} {}"),
    "square brackets": wide("[{}]", ",", ",", "{},"),
    "round brackets": wide("({})", " ", ", "),
    "braces": wide("{{{}}}", ", ", ", ", "{{{}}}"),
    "printed lists": wide("[{}]", ", ", ", ", "[{}]"),
    "bracketed long": bracketed_long,
    "coordinate rows": coordinate_rows,
    "bare coordinate rows": bare_rows(by_animal=False),
    "a row for each animal": bare_rows(by_animal=True),
    "quoted points": wide('"({})"', ",", ", "),
    "behaviorspace": behaviorspace,
    **{
        f"json {shape}": as_json(shape)
        for shape in (
            "nested",
            "frames",
            "lines",
            "points",
            "parallel",
            "animals",
            "series",
            "keyed",
            "records",
        )
    },
}
# Each of these starts a child process.
SLOW_LAYOUTS = {"gsd": gsd, "movement": movement}
CONTENTS = [(2, ""), (2, "theta"), (2, "degrees"), (2, "v"), (3, ""), (3, "v")]
