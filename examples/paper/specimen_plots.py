"""The paper's plots of specimens."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from femfatigue import SNField

LEVELS = [120, 160, 200, 260, 340]
"""MPa."""
SEQUENCE, CYCLES = [120, 280, 180], [2.4e6, 0.4e6, 1.2e6]
"""MPa, each held for so many cycles, over and over."""


def virtual_tests(field: SNField) -> Figure:
    figure = Figure(figsize=(8, 4.8), layout="constrained")
    axes = figure.subplots()
    lives = np.array([field.sample_lives(level, 50, seed=seed) for seed, level in enumerate(LEVELS)])
    axes.plot(lives.ravel(), np.repeat(LEVELS, 50), ".", color="0.3", alpha=0.6, label="50 specimens at each level")
    severities = np.array([105, 380])
    for p, colour in (0.05, "C3"), (0.5, "C0"):
        axes.plot(field.quantile(severities, p), severities, color=colour, label=f"S-N curve, p = {p}")
        axes.plot(np.quantile(lives, p, axis=1), LEVELS, ":", color=colour, label=f"from the tests, p = {p}")
    axes.set(xscale="log", yscale="log", xlabel="cycles to failure", ylabel="severity S (MPa)")
    axes.set_yticks(LEVELS, map(str, LEVELS))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.set_title("Virtual fatigue tests")
    axes.legend()
    return figure


def variable_sequence(field: SNField) -> Figure:
    figure = Figure(figsize=(8, 5.6), layout="constrained")
    top, axes = figure.subplots(2, sharex=True, height_ratios=[1, 3])
    severities, cycles = np.repeat(np.tile(SEQUENCE, 8), 20), np.repeat(np.tile(CYCLES, 8), 20) / 20
    age = np.cumsum(cycles) / 1e6
    top.stairs(severities, np.r_[0, age], baseline=None, color="0.3")
    top.set(ylabel="S (MPa)", ylim=(0, 320), title="Miner's damage reaches 1 at the quantile of the life")

    axes.plot(age, field.survival(field.damage(severities, 0.05, cycles), 0.05), "k", label="survival probability")
    lives = np.sort(field.sample_lives(SEQUENCE, 2000, CYCLES))[20::40] / 1e6
    axes.plot(lives, 1 - np.arange(20, 2000, 40) / 2000, ".", color="0.5", label="2000 virtual tests")
    for p, colour in (0.05, "C3"), (0.5, "C0"):
        life = field.miner_life(SEQUENCE, p, CYCLES) / 1e6
        axes.plot(age, field.damage(severities, p, cycles), color=colour, label=f"damage, p = {p}")
        axes.plot([0, life, life, life], [1 - p, 1 - p, 1, 0], ":", color=colour)
    axes.axhline(1, color="0.8", linewidth=0.8, zorder=0)
    axes.set(xlim=(0, age[-1]), ylim=(0, 1.2), xlabel="cycles (millions)", ylabel="probability, or damage")
    axes.legend(loc="center right")
    return figure
