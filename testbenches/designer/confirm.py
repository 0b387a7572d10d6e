"""Checks a design that `qddc design` wrote, from the integers in its file and from runs."""
import json
import subprocess
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Signal = NDArray[Any]
POINTS_A_RATE = 8192
MOST_POINTS = 1 << 19


def hertz(text: str | float) -> float:
    number, _, unit = str(text).partition(" ")
    return float(number) * {"": 1, "Hz": 1, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9}[unit]


def decibels(gain: Any) -> Any:
    return 20 * np.log10(gain)


@dataclass
class Filter:
    taps: Signal
    up: int
    down: int
    rate_hz: float

    def gain(self, hz: float) -> float:
        turns = hz / self.rate_hz * np.arange(len(self.taps))
        return float(abs(self.taps @ np.exp(2j * np.pi * turns) / self.taps.sum()))

    def apply(self, signal: Signal) -> Signal:
        ratio = self.up * self.down
        phases = np.pad(self.taps, (0, -len(self.taps) % ratio)).reshape(-1, ratio)
        if self.up > 1:
            return np.ravel(np.stack([np.convolve(signal, phase)[:len(signal)] for phase in phases.T], axis=1))
        parts = signal[:len(signal) // ratio * ratio].reshape(-1, ratio) @ phases[:, ::-1].T
        for late in range(1, min(len(phases), len(parts))):
            parts[late:, 0] += parts[:-late, late]
        return np.array(parts[:, 0])


@dataclass
class Findings:
    ripple_db: float
    margin_db: float
    rise_db: float
    tones_ripple_db: float
    tone_margin_db: float
    tone_doubt_db: float
    gain_db: float
    snr_loss_db: float


class Chain:
    """CICs and FIRs, with at most a mixer of -fs/4 or with the default oscillator, and a scale."""

    def __init__(self, qddc: Path, path: Path) -> None:
        self.qddc, self.path = qddc, path
        self.file = tomllib.loads(path.read_text())
        self.input_hz = rate_hz = hertz(self.file["adc"]["sample_rate"])
        self.edge_hz = hertz(self.file["analysis"]["bandwidth"]) / 2
        self.mask = [(hertz(entry["from"]), entry["rejection_db"]) for entry in self.file["analysis"]["mask"]]
        self.filters: dict[str, Filter] = {}
        self.shift_hz = 0.0
        for name in self.file["chain"]:
            table = self.file[name]
            up, down = table.get("interpolation", 1), table.get("decimation", 1)
            if name == "mixer":
                self.shift_hz = -rate_hz / 4 if table["shift"] == "-fs/4" else hertz(table["shift"])
            elif "stages" in table or "coefficients" in table:
                taps = np.array(table.get("coefficients", [1]), float)
                for _ in range(table.get("stages", 0)):
                    taps = np.convolve(taps, np.ones(up * down * table.get("differential_delay", 1)))
                self.filters[name] = Filter(taps, up, down, rate_hz * up)
            rate_hz = rate_hz * up / down
        self.output_hz = rate_hz
        self.low_hz, self.high_hz = sorted((self.input_hz, rate_hz))
        self.interpolates = rate_hz > self.input_hz
        self.settling = sum(len(each.taps) / each.rate_hz for each in self.filters.values())

    def extremes(self, from_hz: float, to_hz: float) -> list[tuple[float, float]]:
        """The least and the greatest gain with their frequencies, from both ends and a fine grid between."""
        step_hz = self.low_hz / POINTS_A_RATE
        grid = np.arange(int(from_hz / step_hz) + 1, min(int(to_hz / step_hz), int(from_hz / step_hz) + MOST_POINTS))
        gains = np.ones(len(grid))
        for name, each in self.filters.items():
            size = round(each.rate_hz / step_hz)
            if stages := self.file[name].get("stages"):
                length = (len(each.taps) - 1) // stages + 1
                gains *= abs(np.sinc(length * grid / size) / np.sinc(grid / size)) ** stages
            else:
                gains *= abs(np.fft.fft(each.taps, size) / each.taps.sum())[grid % size]
        places = [from_hz, to_hz]
        if len(grid):
            places += [grid[gains.argmin()] * step_hz, grid[gains.argmax()] * step_hz]
        found = [(float(np.prod([each.gain(hz) for each in self.filters.values()])), hz) for hz in places]
        return [min(found), max(found)]

    def run(self, *options: str) -> Signal:
        output = self.path.with_suffix(".out.npy")
        done = subprocess.run([str(self.qddc), "run", self.path, "--output", output, "--json", *options],
                              capture_output=True, text=True, check=True)
        codes = {warning["code"] for warning in json.loads(done.stdout)["warnings"]}
        assert not codes & {"wrapped", "saturated", "dropped-samples"}, codes
        values = np.load(output).astype(float)
        signal: Signal = values @ [1, 1j] if values.ndim == 2 else values
        return signal[int(self.settling * self.output_hz) + 1:]

    def samples_for(self, outputs: int) -> int:
        return int((outputs / self.output_hz + self.settling) * self.input_hz) + 64

    def tone(self, offset_hz: float, outputs: int) -> tuple[float, float]:
        """The gain for a tone so far from the centre, or for an image there, and the noise in that measurement."""
        if self.interpolates:
            input_hz, output_hz = offset_hz - self.low_hz * round(offset_hz / self.low_hz), offset_hz + self.shift_hz
            outputs *= min(round(self.high_hz / self.low_hz), 64)
        else:
            input_hz, output_hz = offset_hz - self.shift_hz, offset_hz
        input_hz = input_hz if self.file["adc"].get("complex") else abs(input_hz)
        # Without noise, a tone below the last bit would be rounded away, and the rounding would make lines of its own.
        noise_dbfs = max(-6 * self.file["target"]["output_bits"] + 10 * np.log10(self.input_hz / self.low_hz),
                         -6 * max(self.file["adc"]["bits"], 20 if "modulator" in self.file["adc"] else 0))
        signal = self.run("--set", f"stimulus.tones=[{{frequency={input_hz}, level_dbfs=-6.0206}}]",
                          "--set", f"adc.noise_dbfs={noise_dbfs}",
                          "--set", f"stimulus.samples={self.samples_for(outputs)}")
        window = np.kaiser(len(signal), 16)
        turned = signal * window * np.exp(-2j * np.pi * output_hz / self.output_hz * np.arange(len(signal)))
        scale = (2 if np.isrealobj(signal) else 1) / 2.0 ** (self.file["target"]["output_bits"] - 2)
        lines = abs(np.fft.fft(turned)) / window.sum() * scale
        return max(float(lines[0]), 1e-15), float(np.median(np.r_[lines[8:40], lines[-40:-8]]))

    def exact(self, signal: Signal) -> Signal:
        """The chain's output if nothing were rounded."""
        blocks = json.loads(subprocess.check_output([str(self.qddc), "describe", self.path, "--json"]))["blocks"]
        for name in self.file["chain"]:
            table = self.file[name]
            if name in self.filters:
                signal = self.filters[name].apply(signal) / 2.0 ** table.get("pruning", [0])[-1]
            elif name == "mixer" and table["shift"] == "-fs/4":
                signal = signal * np.resize([1, -1j, -1, 1j], len(signal))
            elif name == "mixer":
                rows = np.round(32767 * np.exp(2j * np.pi * np.arange(4096) / 4096))
                signal = signal * rows[np.arange(len(signal)) * blocks[name]["phase_step"] % 2 ** 32 >> 20]
            for step in table.get("output_steps") or blocks[name].get("output_steps") or []:
                signal = signal * step.get("multiply", 1) / 2.0 ** step.get("shift", 0)
        return signal[int(self.settling * self.output_hz) + 1:]

    def snr_loss_db(self, outputs: int) -> float:
        """The error in the band for noise as the input, against that of rounding the exact output once.

        The last rounding is the same in both, and would hide a small loss, so the run keeps 8 bits more of it.
        """
        adc, random = self.file["adc"], np.random.default_rng(1)
        count = self.samples_for(outputs * (min(round(self.high_hz / self.low_hz), 128) if self.interpolates else 1))
        shape, most = (count, 2 if adc.get("complex") else 1), 2 ** max(adc["bits"] - 3, 0)
        codes = 2 * random.integers(0, 2, shape) - 1 if adc["bits"] == 1 else random.integers(-most, most + 1, shape)
        path = self.path.with_suffix(".in.npy")
        np.save(path, (codes if adc.get("complex") else codes[:, 0]).astype(np.int32))
        exact = self.exact(codes @ [1, 1j] if adc.get("complex") else codes[:, 0].astype(float))
        last = self.file["chain"][-1]
        [step] = self.file[last]["output_steps"]
        finer = self.run("--input", str(path), "--set", f"{last}.output_steps[0].shift={step['shift'] - 8}",
                         "--set", f"{last}.output_steps[0].bits={step['bits'] + 8}") / 256
        centre_hz = self.shift_hz if self.interpolates else 0
        in_band = abs(np.fft.fftfreq(len(exact), 1 / self.output_hz) - centre_hz) <= self.edge_hz
        power = np.mean(abs(np.fft.fft((finer - exact) * np.hanning(len(exact)))[in_band]) ** 2) / (3 * len(exact) / 8)
        return float(10 * np.log10(1 + power * (12 if np.isrealobj(exact) else 6)))

    def findings(self, outputs: int = 2048) -> Findings:
        least, most = self.extremes(0, self.edge_hz)
        ends = [min(from_hz, self.high_hz / 2) for from_hz, _ in self.mask[1:]] + [self.high_hz / 2]
        peaks = [(self.extremes(from_hz, to_hz)[1], rejection_db)
                 for (from_hz, rejection_db), to_hz in zip(self.mask, ends) if from_hz < to_hz]
        margin_db, weakest_hz, rejection_db = min((-decibels(gain) - db, hz, db) for (gain, hz), db in peaks)
        # A real tone is measured a little way from DC and from half the rate, where it would meet its own mirror.
        near_hz = 10 * self.low_hz / outputs * max(self.output_hz / self.low_hz / 64, 1)
        if abs(2 * weakest_hz / self.low_hz - round(2 * weakest_hz / self.low_hz)) < near_hz / self.low_hz:
            weakest_hz += near_hz if weakest_hz + near_hz < self.high_hz / 2 else -near_hz
        centre, low, high = (self.tone(max(hz, near_hz), outputs)[0] for hz in (0, least[1], most[1]))
        leak, noise = self.tone(weakest_hz, outputs)
        beside = self.extremes(self.edge_hz, min(self.mask[0][0], self.high_hz / 2))[1]
        doubt_db = -decibels(max(1 - 4 * noise / leak, 1e-3))
        return Findings(decibels(most[0] / least[0]), margin_db, decibels(beside[0] / most[0]), decibels(high / low),
                        decibels(centre / leak) - rejection_db, doubt_db, decibels(centre),
                        self.snr_loss_db(2 * outputs))

    def faults(self, found: Findings) -> list[str]:
        """What falls short of the file's own [target] and mask. A measurement is allowed its noise."""
        target = self.file["target"]
        checks = {"ripple": found.ripple_db <= target["ripple_db"],
                  "mask": found.margin_db >= 0,
                  "gain beside the band": found.rise_db <= 1e-6,
                  "ripple of tones": found.tones_ripple_db <= target["ripple_db"] + 2e-3,
                  "tone at the mask": found.tone_margin_db >= -0.02 - found.tone_doubt_db,
                  "gain": -0.6 < found.gain_db < 0.05,
                  "SNR loss": found.snr_loss_db <= target.get("snr_loss_db", 0.5) + 0.01}
        return [name for name, holds in checks.items() if not holds]
