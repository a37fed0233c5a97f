import random

import pytest
import yaml

from cpsched.files.yaml_loader import PythonLoader


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a:\t1\t\n", {"a": "1"}),
        ("a: 1\t# a comment\n", {"a": "1"}),
        ("a\t: x\ty\n", {"a": "x\ty"}),
        ("a: {b: 1,\n\tc:\t'2'\t}\n", {"a": {"b": "1", "c": "2"}}),
        ("a: {label: pump needed?, b: x ? y}\n", {"a": {"label": "pump needed?", "b": "x ? y"}}),
        ("---\t\na: &x\t!!str\t1\nb: *x\t\n", {"a": "1", "b": "1"}),
        ("a: |\t# kept\n  x\n  \ty\n", {"a": "x\n\ty\n"}),
    ],
)
def test_without_libyaml_tabs_and_question_marks_are_read_as_yaml_defines(text, expected):
    assert yaml.load(text, PythonLoader) == expected


@pytest.mark.parametrize("text", ["a:\n\tb: 1\n", "a: x\n\ty\n", "a:\n  b: 1\n\tc: 2\n"])
def test_a_tab_is_still_no_indentation(text):
    with pytest.raises(yaml.YAMLError):
        yaml.load(text, PythonLoader)


@pytest.mark.skipif(not yaml.__with_libyaml__, reason="PyYAML was built without libyaml")
def test_whatever_libyaml_reads_of_a_retyped_scenario_is_read_alike_without_it(scenarios):
    chance, compared = random.Random(0), 0
    original = (scenarios / "small.yaml").read_text()
    for _ in range(300):
        letters = list(original)
        for _ in range(3):
            letters.insert(chance.randrange(len(letters)), chance.choice("\t\t?"))
        text = "".join(letters)
        try:
            expected = yaml.load(text, yaml.CBaseLoader)
        except yaml.YAMLError:
            continue
        assert yaml.load(text, PythonLoader) == expected, text
        compared += 1
    assert compared > 100
