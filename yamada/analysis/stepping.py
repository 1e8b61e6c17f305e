"""Steps along a path, cut where they fail. History is committed here and nowhere else."""

import numpy as np

from yamada.analysis.enclaves import EnclaveTracker
from yamada.analysis.models import Model
from yamada.arrays import Array, Mask
from yamada.fem.equilibrium import Goal, NoEquilibrium, Solver, State

# A step is cut down to this share of its stage before it counts as failed.
SMALLEST_CUT = 1e-3


class Stepper:
    """The converged state of a model, which only moves to another converged state."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.solver = Solver(model.kinematics, model.mixture, model.active)
        virgin = model.mixture.at_rest(model.as_axial(model.residual_stress))
        self.state = self.solver.state(np.zeros(model.kinematics.size), virgin)
        self.enclaves = EnclaveTracker(model.network, model.elastic_stress(self.state.unknowns))
        self.yielding: Mask = np.zeros(model.residual_stress.shape, bool)
        self.plastic_work = self.largest_strain = 0.0
        self.time = 0.0
        self._reached = Goal(model.active, np.zeros(model.kinematics.pairs))

    @property
    def strains(self) -> Array:
        return self.state.unknowns[-self.model.kinematics.pairs :].copy()

    @property
    def forces(self) -> Array:
        """Those under force control are as asked: the state meets them to the solver's tolerance."""
        measured = self.state.internal[-self.model.kinematics.pairs :]
        return np.where(self._reached.free, self._reached.values, measured)

    def begin(self, goal: Goal, steps: int) -> Array:
        """Start a stage, and give the change of the unknowns that it makes if nothing flows."""
        self._start = np.where(goal.free, self.forces, self.strains)
        self._goal, self._steps, self._began = goal, steps, self.time
        change = self.solver.elastic_change(Goal(goal.free, goal.values - self._start))
        self._rate = change / steps
        self._size = 1.0
        return change

    def step(self) -> None:
        """Go on to the next requested step, or as far towards it as there is equilibrium."""
        end, runaway = self.time + 1, False
        if np.array_equal(self._goal.values, self._start):
            self.time = end
            self.enclaves.advance(end, self.model.elastic_stress(self.state.unknowns))
        while self.time < end:
            size = min(self._size, end - self.time)
            share = (self.time + size - self._began) / self._steps
            goal = Goal(self._goal.free, (1 - share) * self._start + share * self._goal.values)
            estimate = self.state.unknowns + size * self._rate
            try:
                state = self.solver.equilibrate(estimate, self.state.response.history, goal)
            except NoEquilibrium as failure:
                runaway |= failure.runaway
                if size <= min(SMALLEST_CUT * self._steps, 1 / 16):
                    raise NoEquilibrium(runaway) from None
                self._size = size / 2
            else:
                self._commit(state, goal, size)
                # Past a mechanism, a longer step would only find it again.
                self._size = size if runaway else min(2 * self._size, 1.0)

    def _commit(self, state: State, goal: Goal, size: float) -> None:
        before, model = self.state.response.history, self.model
        self.plastic_work += float(
            np.vdot(model.kinematics.weights, model.mixture.plastic_work(before, state.response))
        )
        self.yielding = state.response.history.plastic_strain > before.plastic_strain
        self.largest_strain = max(self.largest_strain, float(np.abs(state.strain).max()))
        self._rate = (state.unknowns - self.state.unknowns) / size
        self.state, self._reached, self.time = state, goal, self.time + size
        self.enclaves.advance(self.time, model.elastic_stress(state.unknowns))
