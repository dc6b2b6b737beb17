import sys

from .desktop.from_icon import showing_failure, started_from_icon


def _main() -> int:
    from .cli import main

    return main()


if __name__ == "__main__":
    sys.exit(showing_failure(_main) if started_from_icon() else _main())
