"""The larval model written straight from its equations, a larva at a time, with no tables."""

import numpy as np
from scipy import integrate, stats

PREY_LENGTH = np.array([0.13, 0.2, 0.43, 0.54, 0.3, 0.9])
PREY_MASS = np.array([0.10, 0.19, 0.58, 1.85, 1.2, 6.4])
SHARES = np.array([0.25, 0.2, 0.2, 0.08, 0.22, 0.05])


def dome(temperature, q10, optimum, maximum):
    v = (maximum - temperature) / (maximum - optimum)
    z, y = np.log(q10) * (maximum - optimum), np.log(q10) * (maximum - optimum + 2)
    x = z**2 * (1 + np.sqrt(1 + 40 / y)) ** 2 / 400
    return v**x * np.exp(x * (1 - v))


def speed(length):
    return length * np.interp(length, [5.7, 8], [1, 3])


def captures(length, per_litre):
    def cladoceran(r):
        return 0.4 / (1 + (0.4 / 0.09 - 1) * np.exp(-0.031 * r * length)) ** (1 / 0.031)

    cyclopoid = max(-0.042 * length**2 + 0.75 * length - 2.6, 1 / 6)
    calanoid = min(0.272 * np.log(length) - 0.3834, 0.4)
    alpha = [193499 * length**-7.64, 0.07, cyclopoid, calanoid, cladoceran(9.5), cladoceran(13)]
    density = per_litre * SHARES / 1e6
    wanted = np.clip(alpha, 0, 1) * density
    angle = 0.000291 * 10 ** (3.5 - 1.2 * np.log10(length))
    reach = PREY_LENGTH / (2 * np.tan(angle / 2))
    return 42300 * speed(length) * np.pi / 2 * reach**2 * density * wanted / wanted.sum()


def food(length, counts):
    handling = np.exp(0.264 * 10 ** (7.0151 * PREY_LENGTH / length))
    return counts @ PREY_MASS / (1 + counts @ handling / 42300)


def alewife_hazard(length, per_m3):
    def fatal(size):
        slow, fast = sorted([3 * size, speed(length)])
        swept = (
            np.pi * (0.8 * size + 2 * length / np.pi**2) ** 2 * (slow**2 + 3 * fast**2) / (3 * fast)
        )
        capture = np.clip(1 - ((size / length + 453.2) / 510.2) ** -41.7 / 100, 0, 1)
        return (
            swept * capture * max(1 - 1.2 * size / length / 33.2, 0) * stats.norm.pdf(size, 80, 15)
        )

    sizes = np.linspace(1, 170, 340)
    return per_m3 * 1e-9 * 42300 * integrate.trapezoid([fatal(size) for size in sizes], sizes)


def life(temperatures, densities, respiration_scale=1.0):
    """Lengths at the start of each day and at the end, and the lowest condition, on mean food."""
    lengths, lowest = [5.7], 1.0
    mass = peak = 0.519 * 5.7**3.293
    for temperature, density in zip(temperatures, densities, strict=True):
        greatest = 2.82 * mass**0.85 * dome(temperature, 2.3, 29, 32)
        eaten = min(food(lengths[-1], captures(lengths[-1], density)), greatest)
        efficiency = 0.8 * (1 - 0.25 * np.exp(-0.0002 * (mass - 10)))
        respired = respiration_scale * 0.0065 * 4.4 * mass**0.8 * dome(temperature, 2.1, 32, 35)
        mass += eaten * (efficiency - 0.3) - respired
        peak = max(peak, mass)
        lowest = min(lowest, mass / peak)
        lengths.append((peak / 0.519) ** (1 / 3.293))
    return np.array(lengths), lowest
