import pytest

from explorer.ui.settings import Choice, Number, Several, Switch, Text

OPTIONS = {"a": "A", "b": "B"}
WHOLE = Number("k", "", "", 5, 1, 10, 1)


@pytest.mark.parametrize(
    ("setting", "text", "expected"),
    [
        *[(WHOLE, text, 10) for text in ("11", "inf", "1e999", "9" * 5000)],
        *[(WHOLE, text, 5) for text in ("", "nan", "five", "5.9")],
        (WHOLE, "-3", 1),
        (Number("k", "", "", 0.5, 0.0, 1.0, 0.1), "0.25", 0.25),
        (Number("k", "", "", 0, 0, 2**31 - 1, 1), "2147483647", 2**31 - 1),
        (Choice("k", "", "", "a", OPTIONS), "B", "a"),
        (Several("k", "", "", ("a",), OPTIONS), "b,x,a,b", ("a", "b")),
        (Several("k", "", "", ("a",), OPTIONS), "none", ()),
        (Several("k", "", "", ("a",), OPTIONS), "x", ("a",)),
        (Switch("k", "", "", False), "TRUE", True),
        (Text("k", "", "", "", 3), "four", ""),
    ],
)
def test_any_text_gives_an_allowed_value(setting, text, expected):
    value = setting.parse(text)
    assert value == expected and type(value) is type(expected)
    assert setting.parse(setting.format(value)) == value
