from collections import Counter

from explorer.ui.static_files import SOURCES


def test_no_static_file_hides_another_of_the_same_name():
    names = Counter(path.name for path in SOURCES)
    assert {"dom.js", "arrangement.js", "learn.css"} <= set(names)
    assert [name for name, count in names.items() if count > 1] == []
