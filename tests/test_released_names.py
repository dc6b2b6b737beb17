from pathlib import Path

from public_names import public_names


def test_every_released_name_argument_and_flag_is_still_there():
    lines = Path(__file__).with_name("released_names.txt").read_text(encoding="utf-8").splitlines()
    released = {name: set(words.split()) for name, _, words in (line.partition(":") for line in lines)}
    today = public_names()
    assert not released.keys() - today.keys()
    assert not {name: lost for name, words in released.items() if (lost := words - set(today[name]))}
