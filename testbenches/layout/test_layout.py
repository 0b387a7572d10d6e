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


# Kernels that span blocks, `match`, the designer, and what keeps the interfaces of release 1.0.
MAY_NAME_A_KIND = ("models/blocks/", "models/dsp/fused_kernels.", "tools/verify/match/", "tools/designer/",
                   "models/design/release_1.", "models/design/include/qddc/named_blocks.h",
                   "models/systemc/include/qddc/named_modules.h", "models/golden/named_taps.", "tlm/peripheral/tuning.")


def kinds(root):
    """The ADC is no kind: every chain starts with one."""
    return sorted(path.name for path in (root / "models/blocks").iterdir() if path.is_dir() and path.name != "adc")


def test_only_its_own_folder_names_a_kind(root):
    names = "|".join(kinds(root))
    types = "|".join(kind.title().replace("_", "") for kind in kinds(root))
    naming = re.compile(rf'"({names})"|blocks/({names})/|\b({types})(Stage|Design)\b|design(\.|->)({names})\b')
    found = {str(path.relative_to(root)) for path in sources(root, ".h", ".cpp") if naming.search(path.read_text())}
    assert "models/dsp/fused_kernels.cpp" in found
    assert sorted(path for path in found if not path.startswith(MAY_NAME_A_KIND)) == []


def test_each_kind_has_its_verilog_its_test_and_its_page(root):
    assert "cic" in kinds(root)
    wanted = [pattern.format(kind) for kind in kinds(root)
              for pattern in ("models/blocks/{0}/{0}.v", "testbenches/blocks/kinds/{0}_test.cpp", "docs/blocks/{0}.md")]
    assert [path for path in wanted if not (root / path).exists()] == []
