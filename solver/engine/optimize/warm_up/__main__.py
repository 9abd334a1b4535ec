"""Apart from the function, since the optimiser has imported that before this command can run."""

from solver.engine.optimize.warm_up import warm_up

warm_up()
