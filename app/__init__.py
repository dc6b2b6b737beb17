"""The Flockview program: its window and its command line. Nothing in this package is public API."""
