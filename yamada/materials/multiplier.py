"""The scalar equation of a backward Euler return to the yield surface."""

import numpy as np

from yamada.arrays import Array
from yamada.materials.laws import Hardening

TOLERANCE = 1e-12
# Enough for bisection alone to reach the tolerance.
MAX_ITERATIONS = 100


def plastic_multiplier(
    parts: list[Array], moduli: list[float], law: Hardening, plastic_strain: Array
) -> tuple[Array, Array, Array]:
    """The increment Δp of plastic strain at each point, with the flow stress Y and its slope after it.

    The squared equivalent trial stress is the sum of `parts`, and each part relaxes with its own modulus a:
    Σ part / (Y + a Δp)² = 1. Δp is zero where the trial stress is inside the yield surface.
    """
    flow, slope = law.flow_stress(plastic_strain)
    excess = np.sqrt(sum(parts)) - flow
    increment = np.zeros_like(flow)
    flowing = excess > TOLERANCE * flow
    if not flowing.any():
        return increment, flow, slope

    parts, start = [part[flowing] for part in parts], plastic_strain[flowing]
    low, high = np.zeros_like(start), excess[flowing] / min(moduli) * (1 + 1e-9)
    guess = excess[flowing] / (max(moduli) + slope[flowing])
    for _ in range(MAX_ITERATIONS):
        size, growth = law.flow_stress(start + guess)
        relaxed = [size + modulus * guess for modulus in moduli]
        shares = [part / stress**2 for part, stress in zip(parts, relaxed, strict=True)]
        # Newton's method on 1/√Σ, which is nearly linear in Δp.
        level = 1 / np.sqrt(sum(shares))
        unsettled = np.abs(level - 1) > TOLERANCE
        if not unsettled.any():
            break
        rate = level**3 * sum(s * (growth + a) / m for s, a, m in zip(shares, moduli, relaxed, strict=True))
        low, high = np.where(level < 1, guess, low), np.where(level > 1, guess, high)
        newton = guess + (1 - level) / rate
        # The kinks of a tabulated curve can throw Newton's method into a cycle.
        better = np.where((newton > low) & (newton < high), newton, (low + high) / 2)
        guess = np.where(unsettled, better, guess)
    increment[flowing], flow[flowing], slope[flowing] = guess, size, growth
    return increment, flow, slope
