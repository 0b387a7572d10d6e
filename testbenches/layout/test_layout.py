"""Rules of the source tree that neither the compiler nor the linker enforces."""
import collections
import re


def sources(root, *suffixes):
    return [path for folder in ("models", "tlm", "tools") for path in sorted((root / folder).rglob("*"))
            if path.suffix in suffixes]


def test_no_two_types_share_a_name(root):
    """The linker would keep the inline members of one of them, and use those for both."""
    places = collections.defaultdict(list)
    for path in sources(root, ".h", ".cpp"):
        text = re.sub(r"^namespace \{$.*?^\}  // namespace$", "", path.read_text(), flags=re.M | re.S)
        for name in re.findall(r"^(?:struct|class|enum class) (\w+)(?: final)?(?: : [^;{]*)? \{", text, re.M):
            places[name].append(str(path.relative_to(root)))
    assert "Design" in places
    assert {name: paths for name, paths in places.items() if len(paths) > 1} == {}
