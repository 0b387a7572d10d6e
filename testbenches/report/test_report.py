"""The HTML reports in Chromium, and the waveform file."""
import re
import shutil

import numpy as np
import pytest
from pytest import approx
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By


@pytest.fixture(scope="module")
def browser():
    if not shutil.which("chromedriver"):
        pytest.skip("chromedriver is not installed")
    options = webdriver.ChromeOptions()
    for argument in ["--headless=new", "--no-sandbox", "--disable-dev-shm-usage", "--window-size=1200,1000",
                     "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1"]:
        options.add_argument(argument)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as driver:
        yield driver


@pytest.fixture
def show(browser, qddc, tmp_path):
    def open_report(*arguments):
        result = qddc.json(*arguments, "--report", "r.html")
        browser.get((tmp_path / "r.html").as_uri())
        # Some releases of dygraphs remark on every point that an axis cuts off.
        assert [line for line in browser.get_log("browser") if "points out of Y bounds" not in line["message"]] == []
        assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
        assert browser.execute_script("return [...document.querySelectorAll('.plot')].every(p => p.graph)")
        return result
    return open_report


def texts(browser, selector):
    return [element.text for element in browser.find_elements(By.CSS_SELECTOR, selector)]


def plot_under(browser, heading):
    return browser.find_element(By.XPATH, f'//h2[.="{heading}"]/following-sibling::div[contains(@class, "plot")]')


def points(browser, heading):
    return np.array(browser.execute_script("return arguments[0].graph.rawData_", plot_under(browser, heading)), float)


def test_the_page_leads_with_the_answer_and_plots_every_block(browser, show, root):
    result = show("run", root / "examples/interleaved.toml", "--set", "stimulus.samples=131072", "--set", "fir.taps=15")
    assert texts(browser, ".answers b")[0] == f"{result['spectrum']['band']['sinad_db']:.1f} dB"
    assert "on DC" in "".join(texts(browser, ".warning"))
    assert texts(browser, ".block b") == ["ADC", "mixer", "CIC", "FIR", "sink"]
    for block, megahertz in [("after the ADC", 62.17), ("after the CIC", 0.73), ("at the output", 0.73)]:
        spectrum = points(browser, f"Spectrum {block}")
        assert spectrum[spectrum[:, 1].argmax(), 0] == approx(megahertz, abs=0.01)
    assert points(browser, "Spectrum after the ADC")[:, 1].max() == approx(-3, abs=0.6)
    frequency, cic = points(browser, "Filter response")[1:100, :2].T
    angle = np.pi * frequency / 245.76
    assert cic == approx(80 * np.log10(np.sin(16 * angle) / (16 * np.sin(angle))), abs=0.01)


def test_a_plot_zooms_and_reads_out(browser, show, root):
    show("run", root / "examples/blocker.toml", "--set", "stimulus.samples=65536")
    plot = plot_under(browser, "Spectrum at the output")
    assert texts(browser, ".answers span")[0] == "EVM" and "Constellation" in texts(browser, "h2")
    webdriver.ActionChains(browser).move_to_element(plot).move_by_offset(1, 0).perform()
    assert re.search(r"dBFS.*-\d+", texts(browser, ".readout")[0])
    webdriver.ActionChains(browser).drag_and_drop_by_offset(plot, 100, 0).perform()
    low, high = browser.execute_script("return arguments[0].graph.xAxisRange()", plot)
    assert 0 < high - low < 30.72 / 5


def test_the_timing_plots_agree_with_the_figures(browser, show, root):
    result = show("run", root / "examples/interleaved.toml", "--set", "stimulus.samples=8192", "--set",
                  "sink.pause={every=4096, cycles=400}")
    latency, outputs = points(browser, "Latency").T
    assert outputs.sum() == result["samples_out"]
    assert latency @ outputs / outputs.sum() == approx(result["timing"]["latency_cycles"]["mean"])
    levels = points(browser, "FIFO occupancy")[:, 1:]
    assert levels.max(0).tolist() == [block["fifo_peak"] for block in result["timing"]["blocks"].values()]


def test_a_users_text_stays_text(browser, show, tmp_path):
    markup = "<img src=x onerror=alert(1)>&amp;"
    (tmp_path / f"{markup}.toml").write_text("[adc]\nsample_rate = 1\nbits = 8\n[stimulus]\nsamples = 3\n")
    np.savetxt(tmp_path / f"{markup}.txt", np.cos(np.arange(999)))
    for command, name in [("run", f"{markup}.toml"), ("measure", f"{markup}.txt")]:
        show(command, name)
        assert texts(browser, "h1") == [name] and texts(browser, "img") == []


def test_the_waveforms_show_the_samples_and_the_stalls(qddc, root, tmp_path):
    result = qddc.json("run", root / "examples/interleaved.toml", "--set", "stimulus.samples=1000", "--set",
                       "sink.interval=40", "--vcd", "a.vcd", "--output", "a.npy")
    header, changes = (tmp_path / "a.vcd").read_text().split("$enddefinitions")
    scopes, names = [], {}
    for words in map(str.split, header.splitlines()):
        if words[:1] in (["$scope"], ["$upscope"]):
            scopes = scopes + [words[2]] if words[0] == "$scope" else scopes[:-1]
        elif words[:1] == ["$var"]:
            names[words[3]] = (f"{scopes[-1]}.{words[4]}", int(words[2]))
    now, cycles = {}, []
    for step in changes.split("\n#"):
        for bits, bit, code in re.findall(r"^(?:b([01]+) |([01]))([a-z]+)$", step, re.MULTILINE):
            name, width = names[code]
            value = int(bits or bit, 2)
            now[name] = value - (value >> (width - 1) << width if name.endswith(".i") else 0)
            if name.endswith("clock") and value == 0:
                cycles.append(dict(now))
    assert [cycle["cic.i"] for cycle in cycles if cycle["cic.valid"]] == np.load(tmp_path / "a.npy")[:, 0].tolist()
    assert sum(cycle["cic.stall"] for cycle in cycles) == result["timing"]["blocks"]["cic"]["stall_cycles"] > 0
    assert {cycle["mixer.phase"] for cycle in cycles} == {0, 1, 2, 3}
    assert max(cycle["cic.fifo_level"] for cycle in cycles) == 4


def test_a_study_shows_each_design_on_hover_and_sorts_its_table(browser, show, root, tmp_path):
    (tmp_path / "s.toml").write_text((root / "examples/receiver.toml").read_text() + """
        [sweep]
        "cic.stages" = [2, 10, 3, "<img src=x onerror=alert(1)>"]
        [goal]
        minimize = "output_bits"
        maximize = ["alias_rejection_db", "gain_db"]
    """)
    show("explore", "s.toml")
    assert "The front also weighs gain_db, which" in texts(browser, "body")[0]
    plot = plot_under(browser, "Pareto front")
    x, y = browser.execute_script("const g = arguments[0].graph; return g.toDomCoords(27, g.getValue(1, 3))", plot)
    webdriver.ActionChains(browser).move_to_element(plot).move_by_offset(
        x - plot.size["width"] // 2, y - plot.size["height"] // 2).perform()
    assert texts(browser, ".note")[0].startswith("cic.stages = 3: 27, 51.2")
    for order in (["2", "3", "10"], ["10", "3", "2"]):
        browser.find_element(By.CSS_SELECTOR, ".sortable th").click()
        assert texts(browser, ".sortable td:first-child") == order + ["<img src=x onerror=alert(1)>"]


def test_a_studys_table_sorts_across_units_and_owns_up_to_columns_out_of_view(browser, show, root, tmp_path):
    def show_study(*metrics):
        (tmp_path / "s.toml").write_text((root / "examples/receiver.toml").read_text() + f"""
            [sweep]
            "cic.decimation" = [256, 16, 1024]
            [goal]
            show = {["group_delay_s", "output_rate_hz", *metrics]}""")
        show("explore", "s.toml")

    show_study()
    browser.find_elements(By.CSS_SELECTOR, ".sortable th")[1].click()
    assert texts(browser, ".sortable td:nth-child(2)") == ["122.1 ns", "2.075 us", "8.325 us"]  # 2 (R - 1) / Fs
    assert texts(browser, ".dygraph-xlabel") == ["group_delay_s (us)"]
    assert points(browser, "Pareto front")[:, 0] == approx(np.array([30, 510, 2046]) / 245.76)
    assert texts(browser, ".out-of-view") == [""]

    show_study(*(f"cic.{key}[{stage}]" for key in ("pruning", "stage_bits") for stage in range(8)))
    assert re.fullmatch(r"\d+ more columns →", texts(browser, ".out-of-view")[0])


def test_a_design_is_drawn_against_its_mask(browser, show, root):
    result = show("describe", root / "examples/receiver.toml", "--set", "analysis.bandwidth=4 MHz",
                  "--set", "analysis.mask=[{from='13 MHz', rejection_db=50}]")

    def cic_db(megahertz):
        return 80 * np.log10(abs(np.sinc(16 * megahertz / 245.76) / np.sinc(megahertz / 245.76)))

    assert f"{result['mask_margin_db']:.2f} dB" in texts(browser, ".answers b")
    megahertz, level, mask = points(browser, "Response against the mask").T
    assert level[megahertz < 12] == approx(cic_db(megahertz[megahertz < 12]), abs=0.01)
    assert set(mask[megahertz >= 13]) == {-50} and np.isnan(mask[megahertz < 13]).all()
    megahertz, level, _ = points(browser, "The whole response").T
    assert megahertz[-1] == approx(122.88)
    assert level[megahertz > 16].max() == approx(cic_db(np.linspace(16, 30, 9999)).max(), abs=0.02)
    for heading in ("The band, close up", "Each filter's own response"):
        megahertz, level = points(browser, heading)[:300].T
        assert level == approx(cic_db(megahertz), abs=0.001)
    assert [row.split()[0] for row in texts(browser, "tbody tr, table tr")[1:]] == ["ADC", "mixer", "CIC"]
