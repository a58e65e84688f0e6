"""A Pyomo `ConcreteModel`, or one of its blocks."""

from .adapter import Adapter as Adapter
