"""The flock of `track_files` as each tool writes it. Every function saves a file or folder and gives its path."""

import bz2
import gzip
import io
import json
import lzma
import tarfile
import zipfile
from xml.sax.saxutils import escape

import h5py
import numpy as np
from scipy.io import savemat
from simulated_files import LAYOUTS, SLOW_LAYOUTS, Run

from flockcore.tracks import write_csv, write_xyz


def frames(flock):
    """Rows of frame, animal (from 1), x, y, z."""
    return [[k // 4, animal, *place] for k, (animal, _, *place) in enumerate(flock.rows)]


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def each_animal(flock):
    return {f"b{k}.csv": flock.text("t,x,y,z", [row[1:] for row in flock.rows[k::4]]) for k in range(4)}


def workbook_parts(sheets, hidden=()):
    """The members of an .xlsx file. A sheet is a list of rows, or the XML of its cells."""
    office = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    package = "http://schemas.openxmlformats.org/package/2006"
    main = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'

    def cell(value):
        return (
            f'<c t="inlineStr"><is><t>{escape(value)}</t></is></c>'
            if isinstance(value, str)
            else f"<c><v>{value}</v></c>"
        )

    def links(kind, targets):
        rows = (
            f'<Relationship Id="r{k}" Type="{office}/{kind}" Target="{to}"/>' for k, to in enumerate(targets)
        )
        return f'<Relationships xmlns="{package}/relationships">{"".join(rows)}</Relationships>'

    listing = "".join(
        f'<sheet name="{name}" sheetId="{k + 1}" state="{"hidden" if name in hidden else "visible"}" r:id="r{k}"/>'
        for k, name in enumerate(sheets)
    )
    parts = {
        "[Content_Types].xml": f'<Types xmlns="{package}/content-types"/>',
        "_rels/.rels": links("officeDocument", ["xl/workbook.xml"]),
        "xl/workbook.xml": f'<workbook {main} xmlns:r="{office}"><sheets>{listing}</sheets></workbook>',
        "xl/_rels/workbook.xml.rels": links(
            "worksheet", [f"worksheets/s{k}.xml" for k in range(len(sheets))]
        ),
    }
    for k, rows in enumerate(sheets.values()):
        cells = (
            rows
            if isinstance(rows, str)
            else "".join(f"<row>{''.join(map(cell, row))}</row>" for row in rows)
        )
        parts[f"xl/worksheets/s{k}.xml"] = f"<worksheet {main}><sheetData>{cells}</sheetData></worksheet>"
    return parts


def workbook(flock):
    tracks = [["Trial of 3 May"], ["id", "t", "x", "y", "z"], *flock.rows]
    sheets = {
        "About": [["Camera", "A"]],
        "Sizes": [["id", "mass"], [1, 80], [2, 75]],
        "Birds": tracks,
        "Old": tracks,
    }
    return flock.save(zipped(workbook_parts(sheets, hidden=["Old"])), "a.xlsx")


def plain(flock):
    return flock.save(flock.text())


def exported_csv(flock):
    write_csv(
        flock.folder / "ours.csv",
        zip(flock.times, flock.positions, flock.positions, strict=True),
        count=12,
        dimensions=3,
    )
    return flock.folder / "ours.csv"


def exported_xyz(flock):
    write_xyz(
        flock.folder / "ours.xyz",
        zip(flock.times, flock.positions, flock.positions, strict=True),
        count=12,
        dimensions=3,
    )
    return flock.folder / "ours.xyz"


def gzipped(flock):
    return flock.save(gzip.compress(flock.text().encode(), mtime=0), "a.csv.gz")


def bzipped(flock):
    return flock.save(bz2.compress(flock.text().encode()), "a.csv.bz2")


def xzipped(flock):
    return flock.save(lzma.compress(flock.text().encode(), preset=0), "a.csv.xz")


def zip_of_a_table(flock):
    members = {
        "data/all.csv": flock.text(),
        "data/sizes.csv": "id,mass\n1,80\n2,75\n",
        "__MACOSX/data/._all.csv": "\0",
    }
    return flock.save(zipped(members), "a.zip")


def zip_of_a_folder(flock):
    return flock.save(zipped({f"birds/{name}": text for name, text in each_animal(flock).items()}), "b.zip")


def tarball(flock):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w") as archive:
        for name, text in each_animal(flock).items():
            member = tarfile.TarInfo(f"./{name}")
            member.size = len(text)
            archive.addfile(member, io.BytesIO(text.encode()))
    return flock.save(gzip.compress(buffer.getvalue(), mtime=0), "a.tgz")


def records(flock, names=("id", "frame", "x", "y", "z")):
    return np.array(
        list(map(tuple, frames(flock))), [(names[1], "i8"), (names[0], "S4"), *((n, "f8") for n in names[2:])]
    )


def structured_npz(flock):
    np.savez_compressed(flock.folder / "a.npz", table=records(flock), fps=10, background=np.eye(5))
    return flock.folder / "a.npz"


def array_npy(flock):
    np.save(flock.folder / "a.npy", flock.positions)
    return flock.folder / "a.npy"


def compound_hdf5(flock):
    with h5py.File(flock.folder / "a.h5", "w") as file:
        file.create_dataset("day/birds", data=records(flock)).attrs.update(fps=10.0, units="mm")
        file["day/weather"] = np.zeros(5, [("hour", "i4"), ("wind", "f4")])
    return flock.folder / "a.h5"


def struct_array(flock):
    birds = np.zeros(4, [(name, object) for name in "txyz"])
    for animal in range(4):
        birds[animal] = (flock.times, *flock.positions[:, animal].T)
    savemat(flock.folder / "birds.mat", {"bird": birds})
    return flock.folder / "birds.mat"


def flydra(flock):
    columns = dict(zip(("frame", "obj_id", "x", "y", "z"), np.array(frames(flock)).T, strict=True))
    variables = {f"kalman_{name}": values for name, values in columns.items()}
    variables |= {f"observation_{name}": values[:40] + 1 for name, values in columns.items()}
    savemat(flock.folder / "flydra.mat", variables)
    return flock.folder / "flydra.mat"


def flydra_hdf5(flock):
    names = ("framenumber", "obj_id", "x", "y", "z", "covariance_x", "covariance_y", "covariance_z")
    rows = np.array([(*row, 0.1, 0.1, 0.1) for row in frames(flock)], [(name, "f8") for name in names])
    with h5py.File(flock.folder / "flydra.h5", "w", userblock_size=512) as file:
        file.create_dataset("trajectories", data=rows).attrs["frames_per_second"] = 10.0
    return flock.folder / "flydra.h5"


def sleap_hdf5(flock, dims=None):
    nodes = np.stack([flock.positions[..., :2] + 1, flock.positions[..., :2]], axis=2)
    nodes[::3, :, 0] = np.nan
    with h5py.File(flock.folder / "a.analysis.h5", "w") as file:
        file["tracks"] = nodes if dims else nodes.transpose(1, 3, 2, 0)
        file["tracks"].attrs.update({"dims": json.dumps(dims)} if dims else {})
        file["node_names"], file["track_names"] = (
            [b"head", b"thorax"],
            [f"track_{k}".encode() for k in range(4)],
        )
        file["track_occupancy"] = np.ones((12, 4), "u1")
    return flock.folder / "a.analysis.h5"


def sleap_csv(flock):
    header = "track,frame_idx,instance.score,head.x,head.y,head.score,thorax.x,thorax.y,thorax.score"
    rows = [
        [f"track_{a}", f, 0.9, *([x + 1, y, 0.8] if f % 3 else [""] * 3), x, y, 0.9]
        for f, a, x, y, _ in frames(flock)
    ]
    return flock.save(flock.text(header, rows), "sleap.csv")


def trex(flock, head_missing=False):
    header = (
        "frame,VX (cm/s),VY (cm/s),X#wcentroid (cm),X (cm),Y#wcentroid (cm),Y (cm),missing,time,tracklet_id"
    )
    for animal in range(4):
        rows = [
            [f, 30, 0, x, "inf" if head_missing else x, y, "inf" if head_missing else y, 0, f / 10, f // 6]
            for f, _, x, y, _ in frames(flock)[animal::4]
        ]
        flock.save(flock.text(header, rows), f"trex/clip_id{animal}.csv")
        flock.save("frame,midline\n0,1\n1,2\n", f"trex/clip_posture_id{animal}.csv")
    return flock.folder / "trex"


def idtrackerai(flock, calibration=None):
    header = ",".join(f"{axis}{k}" for k in range(1, 5) for axis in "xy")
    folder = "session_a/trajectories/trajectories_csv"
    flock.save(flock.text(header, flock.positions[..., :2].reshape(12, -1)), f"{folder}/trajectories.csv")
    flock.save(
        flock.text("id_probabilities1,id_probabilities2", [[1, 1]] * 12), f"{folder}/id_probabilities.csv"
    )
    flock.save(json.dumps({"frames_per_second": 10, "length_unit": calibration}), f"{folder}/attributes.json")
    return flock.folder / "session_a"


def fasttrack(flock):
    header = "xHead,yHead,tHead,xTail,yTail,tTail,xBody,yBody,tBody,areaBody,imageNumber,id"
    rows = [[x + 1, y, 0, x - 1, y, 0, x, y, 0, 80, f, a] for f, a, x, y, _ in frames(flock)]
    return flock.save(flock.text(header, rows).replace(",", "\t"), "tracking.txt")


def trackmate(flock):
    header = (
        "LABEL,ID,TRACK_ID,POSITION_X,POSITION_Y,POSITION_Z,POSITION_T,FRAME,VISIBILITY\n"
        "Label,Spot ID,Track ID,X,Y,Z,T,Frame,Visibility\n,,,(micron),(micron),(micron),(sec),,"
    )
    rows = [[f"ID{k}", k, a, x, y, z, f / 10, f, 1] for k, (f, a, x, y, z) in enumerate(frames(flock))]
    strays = [["ID90", 90, "", 1, 1, 1, 0, 0, 1]] * 2 + [["ID91", 91, 1, 5, 5, 5, 0, 0, 0]]
    return flock.save(flock.text(header, rows + strays), "spots.csv")


def motive(flock):
    body = [
        *(("Rotation", axis) for axis in "XYZW"),
        *(("Position", axis) for axis in "XYZ"),
        ("Mean Marker Error", ""),
    ]
    columns = [("Rigid Body", f"bird{k}", k + 1, *pair) for k in range(4) for pair in body]
    columns += [("Marker", "Unlabeled 1", 9, "Position", axis) for axis in "XYZ"]
    starts = (",Type", ",Name", ",ID", ",", "Frame,Time (Seconds)")
    header = "Format Version,1.23,Capture Frame Rate,20.0,Export Frame Rate,10.0,Length Units,Millimeters\n\n"
    header += "\n".join(
        ",".join([start, *map(str, tier)])
        for start, tier in zip(starts, zip(*columns, strict=True), strict=True)
    )
    rows = [
        [f, f / 10, *(value for x, y, z in places for value in (0, 0, 0, 1, x, z, -y, 0.001)), 1, 2, 3]
        for f, places in enumerate(flock.positions.tolist())
    ]
    return flock.save(flock.text(header, rows), "take.csv")


def deeplabcut(flock):
    tiers = zip(*[("net", a, "back", c) for a in "abcd" for c in ("x", "y", "likelihood")], strict=True)
    header = "\n".join(
        ",".join([name, *tier])
        for name, tier in zip(("scorer", "individuals", "bodyparts", "coords"), tiers, strict=True)
    )
    rows = [
        [f, *(value for x, y, _ in places for value in (x, y, 0.9))]
        for f, places in enumerate(flock.positions)
    ]
    return flock.save(flock.text(header, rows), "dlc.csv")


def petrack(flock):
    rows = "".join(f"{a}\t{f}\t{x}\t{y}\t{z}\n" for f, a, x, y, z in frames(flock))
    return flock.save(
        "# framerate: 10.00\n# X,Y,Z: the agents coordinates (in cm)\n\n# PersID\tFrame\tX\tY\tZ\n" + rows,
        "p.txt",
    )


def mesa(flock, form='"({}, {})"'):
    return flock.save(
        flock.text("Step,AgentID,pos", [[f, a, form.format(x, y)] for f, a, x, y, _ in frames(flock)]),
        "mesa.csv",
    )


def netlogo(flock):
    return flock.save(flock.text("ticks,who,xcor,ycor,zcor", frames(flock)), "turtles.csv")


def netlogo_worlds(flock):
    for tick, places in enumerate(flock.positions.tolist()):
        turtles = "".join(f'"{k}","{x}","{y}","""a, b""","false"\n' for k, (x, y, _) in enumerate(places))
        flock.save(
            f'"export-world data (NetLogo 6.3.0)"\n"Flocking.nlogo"\n\n"GLOBALS"\n"min-pxcor","ticks"\n"-35","{tick}"\n\n'
            f'"TURTLES"\n"who","xcor","ycor","label","hidden?"\n{turtles}"9","0","0","","true"\n\n'
            '"PATCHES"\n"pxcor","pycor"\n"0","1"\n',
            f"worlds/world{tick}.csv",
        )
    return flock.folder / "worlds"


def dump(positions, columns="x y z", walls="ff ff ff", bounds=("-50 50",) * 3, above=""):
    """A LAMMPS dump, with the atoms in another order in each frame."""
    text = ""
    for frame, rows in enumerate(np.asarray(positions).tolist()):
        text += (
            above.format(frame / 10) + f"ITEM: TIMESTEP\n{100 * frame}\nITEM: NUMBER OF ATOMS\n{len(rows)}\n"
        )
        text += f"ITEM: BOX BOUNDS {walls}\n" + "\n".join(bounds) + f"\nITEM: ATOMS id type {columns}\n"
        order = np.roll(np.arange(len(rows)), frame)
        text += "".join(f"{k + 1} {k % 2 + 1} {' '.join(map(repr, rows[k]))} \n" for k in order)
    return text


def lammps(flock):
    return flock.save(dump(flock.positions, above="ITEM: TIME\n{}\n"), "a.lammpstrj")


def extended_xyz(flock):
    blocks = (
        f'4\nProperties=species:S:1:mass:R:1:pos:R:3 Time={time} pbc="F F F"\n'
        + "".join(f"B 1.0 {x} {y} {z}\n" for x, y, z in places)
        for time, places in zip(flock.times, flock.positions.tolist(), strict=True)
    )
    return flock.save("".join(blocks), "a.extxyz")


def plain_xyz(flock):
    blocks = (
        f"4\n{'' if frame else 'four birds'}\n" + "".join(f"1 {x} {y} {z}\n" for x, y, z in places)
        for frame, places in enumerate(flock.positions.tolist())
    )
    return flock.save("".join(blocks), "plain.xyz")


def gpx_text(tracks):
    """`tracks` maps a name to rows of second, longitude, latitude and the rest of the point's XML."""
    body = "".join(
        f"<trk><name>{name}</name><trkseg>\n"
        + "".join(
            f'<trkpt lat="{lat}" lon="{lon}"><time>2024-05-01T10:00:{s:02}Z</time>{rest}</trkpt>\n'
            for s, lon, lat, rest in rows
        )
        + "</trkseg></trk>\n"
        for name, rows in tracks.items()
    )
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">\n'
        f'<metadata><time>2020-01-01T00:00:00Z</time></metadata><wpt lat="1" lon="1"/>\n{body}</gpx>\n'
    )


def gpx(flock):
    tracks = {
        name: [(s, s * 1e-4, 60 + k * 1e-3, f"<ele>{50 + s}</ele>") for s in range(6)]
        for k, name in enumerate(["Ada", "Bo"])
    }
    return flock.save(gpx_text(tracks), "a.gpx")


def movebank(flock):
    header = "visible,timestamp,location-long,location-lat,"
    header += "algorithm-marked-outlier,manually-marked-valid,individual-local-identifier"
    rows = [
        ["true", f"2024-05-01 10:00:0{s}.000", s * 1e-4, 60 + k * 1e-3, "", "", f"P{k}"]
        for s in range(6)
        for k in range(2)
    ]
    rows[4][0], rows[4][2] = "false", 1.5
    rows[7][4:6] = "true", "true"
    return flock.save(flock.text(header, rows), "movebank.csv")


def two_arenas(flock):
    header = "Frame;Time;" + ";".join(f"{axis}_Arena{k // 2}_Ind{k % 2}" for k in range(4) for axis in "XY")
    rows = [[f, f / 10, *places.ravel()] for f, places in enumerate(flock.positions[..., :2])]
    return flock.save(flock.text(header, rows).replace(",", ";"), "arenas.csv")


# Those that hold the flock itself: its dimensions, and whether the file gives seconds.
SAME_FLOCK = {
    **dict.fromkeys(
        [plain, exported_csv, exported_xyz, gzipped, bzipped, xzipped, zip_of_a_table], (3, True)
    ),
    **dict.fromkeys(
        [zip_of_a_folder, tarball, workbook, structured_npz, compound_hdf5, struct_array], (3, True)
    ),
    **dict.fromkeys([flydra_hdf5, trackmate, motive, petrack, lammps, extended_xyz], (3, True)),
    **dict.fromkeys([array_npy, flydra, netlogo, plain_xyz], (3, False)),
    **dict.fromkeys([trex, idtrackerai], (2, True)),
    **dict.fromkeys([sleap_hdf5, sleap_csv, fasttrack, deeplabcut, mesa, netlogo_worlds], (2, False)),
}


def simulated(layout):
    def sample(flock):
        return (LAYOUTS | SLOW_LAYOUTS)[layout](Run(flock.folder, extra="theta", frames=10, animals=7))

    sample.__name__ = layout
    return sample


SIMULATED = [
    *(
        "t, header, by frame",
        "id, header, by animal",
        "no keys, bare, by frame",
        "named frames",
        "frames after count",
    ),
    *(
        "xyz bare",
        "array (2, 0, 1)",
        "named file for each frame",
        "bare file for each frame",
        "square brackets",
    ),
    *("behaviorspace", "json frames", "json lines", "json points", "json keyed", "json records"),
]
SLOW_SIMULATED = [*map(simulated, SLOW_LAYOUTS)]
SAMPLES = [*SAME_FLOCK, gpx, movebank, two_arenas, *map(simulated, SIMULATED), *SLOW_SIMULATED]
# Each of these starts a child process, and so costs a hundred times as much to read.
SLOW = {workbook, compound_hdf5, struct_array, flydra, flydra_hdf5, sleap_hdf5, *SLOW_SIMULATED}
