"""The version of the program. The package's metadata and every result take it from here."""

VERSION = "0.2.0"
