"""Writes and reads a bare `Recording`, so that a test can alter or examine one. The program saves whole flights."""

import zipfile

from flockcore.base.files import no_progress, replacing
from flockcore.flights.recording import read_archive, recording_from, write_flight


def write_recording(path, recording, progress=no_progress):
    with replacing(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        write_flight(archive, "", recording, progress)


def read_recording(path):
    return read_archive(path, recording_from, no_progress)
