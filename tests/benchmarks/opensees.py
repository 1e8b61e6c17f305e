"""A section's path in an OpenSees NDFiber section. Its fibres do not warp."""

import openseespy.opensees as ops

from yamada.fem.basis import INTERIOR_3

TWIST, BENDING = 4, 6


def solve(section, *, kappa_x, theta, steps=20, at_points=False):
    """Mx and T at the end of the ramp, with N = My = 0. A fibre is an element, or one of its three points."""
    (steel,), rule = section.body.materials, section.body.quadrature(INTERIOR_3)
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    ops.nDMaterial("J2BeamFiber", 1, steel.E, steel.nu, steel.fy, 1e-6 * steel.E, 0.0)
    ops.section("NDFiber", 1)
    points = rule.points.reshape(-1, 2) if at_points else rule.points.mean(axis=1)
    areas = rule.weights.ravel() if at_points else rule.weights.sum(axis=1)
    for (x, y), area in zip(points.tolist(), areas.tolist(), strict=True):
        ops.fiber(y, x, area, 1)
    for node in (1, 2):
        ops.node(node, 0.0, 0.0, 0.0)
    ops.fix(1, 1, 1, 1, 1, 1, 1)
    ops.fix(2, 0, 1, 1, 0, 0, 0)
    ops.element("zeroLengthSection", 1, 1, 2, 1)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    ops.sp(2, TWIST, theta)
    ops.sp(2, BENDING, kappa_x)
    ops.constraints("Transformation")
    ops.numberer("Plain")
    ops.system("FullGeneral")
    ops.test("NormDispIncr", 1e-10, 30)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 1 / steps)
    ops.analysis("Static")
    if ops.analyze(steps):
        raise RuntimeError("OpenSees did not converge")
    ops.reactions()
    return ops.nodeReaction(2, BENDING), ops.nodeReaction(2, TWIST)
