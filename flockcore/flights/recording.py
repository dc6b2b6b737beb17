"""A simulated flight as the plain arrays of a versioned .npz file. docs/files.md describes the format."""

import json
import math
import sys
import zipfile
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from types import MappingProxyType
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from pydantic import TypeAdapter, ValidationError

from ..base.arrays import LARGEST_COORDINATE, frozen
from ..base.checks import MOST_STEPS
from ..base.errors import UserError
from ..base.files import PathLike, Progress, no_progress, note_input
from ..base.frame import Frame
from ..base.version import VERSION
from ..measures.events import Event
from ..measures.sampling import Sample
from ..models import model_named, surroundings
from ..models.provocations import is_sound, memory_shapes
from ..models.python_rules.birds import remembered_as
from ..models.python_rules.declaring import Declaration
from ..models.python_rules.loading import register_rule, rules_named_in
from ..models.python_rules.running import RuleSource
from ..models.rule import Rule
from ..scenes.scene_files import explained, parse_scene, scene_text
from .history import LONGEST_TEXT, MOST_FRAMES, Recording, check_count, check_recording
from .scheduled_flock import Change
from .source import Mark

FORMAT_VERSION = 3
VERSIONS = {"format_version": FORMAT_VERSION, "version": VERSION}  # the first arrays of every file
LARGEST_BYTES, MOST_RULES = 8 * 2**30, 5000

OFFSETS = "offsets"  # the array that only a comparison has
_SURROGATES = 0xD800 >> 11

Arrays = Mapping[str, NDArray[Any]]
Read = TypeVar("Read")


def write_arrays(archive: zipfile.ZipFile, prefix: str, arrays: Mapping[str, Any]) -> None:
    for name, value in arrays.items():
        with archive.open(f"{prefix}{name}.npy", "w", force_zip64=True) as member:
            np.lib.format.write_array(member, np.asarray(value), allow_pickle=False)


def _setup_of(frame: Frame) -> dict[str, Any]:
    remembers = [key for key in frame.memory if remembered_as(key, 0)]
    return {"model": frame.model, "values": dict(frame.values), "remembers": remembers}


def write_flight(archive: zipfile.ZipFile, prefix: str, recording: Recording, progress: Progress) -> None:
    frames = recording.frames
    setups = [json.dumps(_setup_of(frame)) for frame in frames]
    scene = scene_text(recording.scene, with_rules=False)
    rules = rules_named_in(" ".join([scene, *recording.models()]))
    numbers = {setup: number for number, setup in enumerate(dict.fromkeys(setups))}
    whole: dict[str, Any] = {
        **VERSIONS,
        "scene": scene,
        "rules": json.dumps([asdict(_RecordedRule(kind.source.text, kind.declaration)) for kind in rules]),
        "seed": recording.scene.seed,
        "changes": json.dumps([asdict(change) for change in recording.changes]),
        "marks": json.dumps(recording.marks),
        "events": json.dumps([asdict(event) for event in recording.events]),
        "setups": f"[{', '.join(numbers)}]",
        "setup": [numbers[setup] for setup in setups],
        "steps": [frame.step for frame in frames],
        "times": [frame.time for frame in frames],
        "turning": [frame.turning for frame in frames],
        "samples": recording.samples,
    }
    for name in memory_shapes(0):
        whole[f"has_{name}"] = [name in frame.memory for frame in frames]
    stacks = {"positions": [f.positions for f in frames], "velocities": [f.velocities for f in frames]}
    for frame in frames:
        for name, values in frame.memory.items():
            stacks.setdefault(f"memory_{name}", []).append(values)
    total, written = sum(frame.nbytes for frame in frames), 0
    write_arrays(archive, prefix, whole)
    # Frame by frame: stacking them first would double the memory, and could not be cancelled.
    for name, rows in stacks.items():
        with archive.open(f"{prefix}{name}.npy", "w", force_zip64=True) as member:
            header = np.lib.format.header_data_from_array_1_0(rows[0])
            np.lib.format.write_array_header_1_0(member, header | {"shape": (len(rows), *rows[0].shape)})
            for row in rows:
                member.write(row.tobytes())
                written += row.nbytes
                progress(written / total)


@dataclass
class _RecordedRule:
    source: str
    declaration: Declaration


def _recorded_rules(text: NDArray[Any]) -> list[_RecordedRule]:
    check_count("characters of rules", text.nbytes // 4, LONGEST_TEXT)
    rules = TypeAdapter(list[_RecordedRule]).validate_json(str(text))
    check_count("rules", len(rules), MOST_RULES)
    return rules


def recorded_sources(path: PathLike) -> list[RuleSource]:
    """The texts of the rules in Python that a recording, or either side of a comparison, holds."""

    def sources(arrays: Arrays) -> list[RuleSource]:
        texts = [array for name, array in arrays.items() if name.rpartition("/")[2] == "rules"]
        return [RuleSource(each.source) for text in texts for each in _recorded_rules(text)]

    return read_archive(path, sources, no_progress)


def recording_from(arrays: Arrays) -> Recording:
    if OFFSETS in arrays:
        raise UserError("it holds two flocks side by side: open it in the window, or give it to render")
    check_count("frames", len(arrays["steps"]), MOST_FRAMES)
    for name in ("scene", "setups", "changes", "marks", "events"):
        check_count(f"characters of {name}", arrays[name].nbytes // 4, LONGEST_TEXT)
    for each in _recorded_rules(arrays["rules"]) if "rules" in arrays else ():
        register_rule(each.declaration, RuleSource(each.source))
    check_recording(recording := _assemble(_migrated(arrays)))
    return recording


def read_archive(path: PathLike, assemble: Callable[[Arrays], Read], progress: Progress) -> Read:
    """What `assemble` makes of a file's arrays. However that fails, the error says that the file is at fault."""
    note_input(path)
    try:
        return assemble(_read_arrays(Path(path), progress))
    except ValidationError as errors:
        reason = f"it is damaged: {explained(errors)}"
    except KeyError as missing:
        reason = f"it is damaged: {missing} is missing"
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeDecodeError):
        reason = "it is truncated or damaged, or is not an .npz file"
    except OSError as error:
        reason = error.strerror or "it is truncated or damaged"
    except UserError as error:
        reason = str(error)
    except (TypeError, ValueError, IndexError, RuntimeError, OverflowError) as error:
        reason = f"it is damaged ({error})"
    raise UserError(f"cannot read the recording {Path(path).name}: {reason}")


def _read_arrays(path: Path, progress: Progress) -> Arrays:
    with zipfile.ZipFile(path) as archive:
        members = {member.filename.removesuffix(".npy"): member for member in archive.infolist()}
        if "format_version" not in members:
            raise UserError("it is not a Flockview recording. To open other tracks, save their array as .npy")
        version = _version(_read_array(archive, members["format_version"]))
        if version > FORMAT_VERSION:
            raise UserError(
                f"it is in format {version}, from a newer Flockview; this one reads up to format {FORMAT_VERSION}"
            )
        if (size := sum(member.file_size for member in members.values())) > LARGEST_BYTES:
            raise UserError(f"it unpacks to {size / 2**30:.0f} GB, and the limit is {LARGEST_BYTES >> 30} GB")
        arrays, done = {}, 0
        for name, member in members.items():
            progress(done / size)
            arrays[name] = frozen(_read_array(archive, member))
            done += member.file_size
        return arrays


def _version(array: NDArray[Any]) -> int:
    return int(fitting("format_version", array.reshape(-1), [1], np.int64)[0])


def _samples(arrays: Arrays, width: int = len(Sample._fields)) -> NDArray[Any]:
    return fitting("samples", arrays["samples"], (len(arrays["samples"]), width), float, finite=False)


def _migrated(arrays: Arrays) -> Arrays:
    """The arrays as the present format would hold them."""
    if _version(arrays["format_version"]) > 1:
        return arrays
    never = np.zeros(len(arrays["steps"]), np.bool_)
    old = _samples(arrays, 12)
    samples = np.pad(old, ((0, 0), (0, len(Sample._fields) - 12)), constant_values=np.nan)
    return {**arrays, "samples": samples, **{f"has_{name}": never for name in memory_shapes(0)}}


def _read_array(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> NDArray[Any]:
    with archive.open(member) as stream:
        npy = np.lib.format
        try:
            is_first_version = npy.read_magic(stream)[0] == 1
            read_header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
            shape, _, dtype = read_header(stream)
        except Exception:  # NumPy's header parser fails in many ways.
            raise zipfile.BadZipFile from None
        if dtype.hasobject:
            raise UserError(f"{member.filename} holds pickled objects, which are never opened")
        if math.prod(shape) * dtype.itemsize > member.file_size:
            raise zipfile.BadZipFile
        stream.seek(0)
        array = npy.read_array(stream, allow_pickle=False)
    if dtype.kind == "U":
        # NumPy makes a string of any bytes, on which Python then fails in odd places.
        codes = np.frombuffer(array.tobytes(), f"{dtype.byteorder}u4")
        if ((codes > sys.maxunicode) | (codes >> 11 == _SURROGATES)).any():
            raise UserError(f"it is damaged: {member.filename} is not text")
    return array


def fitting(
    name: str, array: NDArray[Any], shape: Sequence[int], dtype: Any, finite: bool = True
) -> NDArray[Any]:
    """The array, or a UserError if its shape or type is wrong. Compiled kernels do not check their arrays."""
    if array.shape != tuple(shape) or array.dtype.kind != np.dtype(dtype).kind:
        raise UserError(
            f"it is damaged: {name} is {array.dtype} {array.shape}, not {np.dtype(dtype)} {tuple(shape)}"
        )
    extremes = (array.min(), array.max()) if finite and array.size else ()
    if not all(abs(float(value)) < LARGEST_COORDINATE for value in extremes):
        raise UserError(f"it is damaged: {name} holds values that are not finite")
    return frozen(np.ascontiguousarray(array, dtype))


def _memory_like(rule: Rule) -> dict[str, NDArray[Any]]:
    return rule.first_memory(np.ones((rule.n, 3)), 0) | surroundings.memory_like(rule.values, rule.n)


@dataclass
class _Setup:
    model: str
    values: dict[str, Any]
    remembers: list[str] = field(default_factory=list)


def _assemble(arrays: Arrays) -> Recording:
    count, n = len(arrays["steps"]), arrays["positions"].shape[1]
    steps, setup = (fitting(name, arrays[name], [count], np.int64) for name in ("steps", "setup"))
    times = fitting("times", arrays["times"], [count], float)
    turning = fitting("turning", arrays["turning"], [count], float, finite=False)
    x, v = (fitting(name, arrays[name], (count, n, 3), float) for name in ("positions", "velocities"))
    samples = _samples(arrays)
    in_order = all((values[1:] > values[:-1]).all() for values in (steps, times, samples[:, 0]))
    covered = count and len(samples) and 0 <= samples[0, 0] <= steps[0] and samples[-1, 0] <= steps[-1]
    if not (in_order and covered and steps[-1] < MOST_STEPS):
        raise UserError("it is damaged: its frames are missing or out of order")

    setups = TypeAdapter(list[_Setup]).validate_json(str(arrays["setups"]))
    check_count("setups", len(setups), count)
    rules = [model_named(entry.model)(n, entry.values) for entry in setups]
    likes = {kind: _memory_like(rule) for kind, rule in {_memory_kind(rule): rule for rule in rules}.items()}
    scene, frames, taken = parse_scene(str(arrays["scene"])), [], dict[str, int]()
    passing = {name: np.empty(shape) for name, shape in memory_shapes(n).items()}
    has = {name: fitting(f"has_{name}", arrays[f"has_{name}"], [count], np.bool_) for name in passing}
    for index in range(count):
        rule, memory = rules[setup[index]], {}
        held = {name: like for name, like in passing.items() if has[name][index]}
        for name, like in (likes[_memory_kind(rule)] | held).items():
            taken[name] = row = taken.get(name, -1) + 1
            memory[name] = fitting(name, arrays[f"memory_{name}"][row], like.shape, like.dtype)
        for name in setups[setup[index]].remembers:
            if not (found := remembered_as(name, n)):
                raise UserError("it is damaged: a rule's memory has no proper name")
            taken[name] = row = taken.get(name, -1) + 1
            memory[name] = fitting(name, arrays[f"memory_{name}"][row], found[1], float, finite=False)
        if held and not is_sound(memory):
            raise UserError("it is damaged: a hawk's dive or a pillar has no size or no direction")
        state = x[index], v[index], rule.space, rule.name, rule.values, MappingProxyType(memory)
        step, time = int(steps[index]), float(times[index])
        frames.append(Frame(step, time, *state, turning=float(turning[index]), seed=scene.seed))
    return Recording(
        scene,
        tuple(frames),
        TypeAdapter(tuple[Change, ...]).validate_json(str(arrays["changes"])),
        TypeAdapter(tuple[Mark, ...]).validate_json(str(arrays["marks"])),
        TypeAdapter(tuple[Event, ...]).validate_json(str(arrays["events"])),
        samples,
    )


def _memory_kind(rule: Rule) -> tuple[Any, ...]:
    return rule.name, *(rule.values.get(name) for name in surroundings.SWITCHES)
