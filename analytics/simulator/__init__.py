"""Seeded, simulated recordings of a wheelchair user, with the truth behind them. See docs/simulator.md."""

from analytics.simulator.day import plan_day, simulate_day
from analytics.simulator.persona import Persona
from analytics.simulator.script import KINDS, SURFACES, Step
from analytics.simulator.simulation import Simulation, simulate

__all__ = ["KINDS", "SURFACES", "Persona", "Simulation", "Step", "plan_day", "simulate", "simulate_day"]
