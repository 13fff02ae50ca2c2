"""Entropy, mutual information and divergence from ranked set samples."""

from .bandwidth import paper_bandwidth
from .density import log_density
from .design import Design
from .errors import DataWarning, InputError
from .estimates import Estimate, entropy, kl_divergence, mutual_information
from .files.bundled import load_data
from .paper import kernel_divergence, kernel_entropy, kernel_mutual_information
from .sampling import draw, draw_batch
from .simulation import grid, simulate

__version__ = "1.0.0"

__all__ = [
    "DataWarning",
    "Design",
    "Estimate",
    "InputError",
    "draw",
    "draw_batch",
    "entropy",
    "grid",
    "kernel_divergence",
    "kernel_entropy",
    "kernel_mutual_information",
    "kl_divergence",
    "load_data",
    "log_density",
    "mutual_information",
    "paper_bandwidth",
    "simulate",
]
