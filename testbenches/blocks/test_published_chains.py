"""Other people's decimation chains, against figures that were worked out from their coefficients without qddc."""
import pytest


def test_ripple_mask_margin_and_multiplies_agree_with_the_table(qddc, data):
    folder = data / "published"
    rows = [line.split(" | ") for line in (folder / "README.md").read_text().splitlines() if line.startswith("| ")][1:]
    assert {row[0][2:] for row in rows} == {path.stem for path in folder.glob("*.toml")} != set()
    for name, *_, ripple, _, margin, multiplies in rows:
        described = qddc.json("describe", folder / f"{name[2:]}.toml")
        assert described["passband_ripple_db"] == pytest.approx(float(ripple), abs=1e-4), name
        assert described["mask_margin_db"] == pytest.approx(float(margin), abs=0.01), name
        assert described["multiplies_per_output"] == float(multiplies.strip(" |")), name
        assert ("mask-missed" in [warning["code"] for warning in described["warnings"]]) == (float(margin) < 0), name
