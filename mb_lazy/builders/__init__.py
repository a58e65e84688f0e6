"""Nominal models for Gurobi or HiGHS. Each comes with its variables and its uncertain rows at hand."""

from .knapsacks import knapsack, read_knapsacks
from .matrices import from_matrices
from .network import network_design
from .portfolios import portfolio
from .wireless import power_assignment

__all__ = ["from_matrices", "knapsack", "network_design", "portfolio", "power_assignment", "read_knapsacks"]
