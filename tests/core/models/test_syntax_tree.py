import ast
import gc

from flockcore.models.python_rules.declaring import syntax_tree


def test_a_rule_is_parsed_although_other_code_is_parsed_meanwhile():
    """A collection in mid-parse is what lets another thread in."""
    others = []

    def parse_another(phase, _info):
        if not others:
            others.append(ast.parse("1"))

    text = "x = [1, (2, 3)]\n" * 2000
    gc.collect()
    gc.callbacks.append(parse_another)
    try:
        tree = syntax_tree(text)
    finally:
        gc.callbacks.remove(parse_another)
    assert len(tree.body) == 2000
