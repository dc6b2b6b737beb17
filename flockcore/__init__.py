from .simulation import Simulation
