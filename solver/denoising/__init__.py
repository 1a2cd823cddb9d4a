"""Robust tile-wise Tucker denoising."""

from solver.denoising.api import NoiseSeparation, denoise, separate_noise

__all__ = ["NoiseSeparation", "denoise", "separate_noise"]
